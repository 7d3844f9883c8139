package train

import (
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
)

// savedConfig is a Config as saved, with names in place of code.
type savedConfig struct {
	Config
	FeatureSpec   string `json:"features"`
	ObjectiveName string `json:"objective"`
	// empty for the linear one; Config.Encoder keeps the code
	EncoderName   string              `json:"encoder,omitempty"`
	SelectorName  string              `json:"selector"`
	CriteriaNames []string            `json:"criteria,omitempty"`
	Weighting     selection.Weighting `json:"weighting,omitempty"`
	Weights       []float64           `json:"weights,omitempty"`
}

func newSavedConfig(c Config) savedConfig {
	s := savedConfig{
		Config:        c.only(stagesUpTo(StageBaselines)...),
		FeatureSpec:   c.Features.String(),
		ObjectiveName: c.Update.Objective.Name(),
		EncoderName:   encoderField.spell(&c),
		SelectorName:  c.Selector.Name,
		CriteriaNames: criteriaNames(c.Selector),
		Weighting:     c.Selector.Weighting,
		Weights:       slices.Clone(c.Selector.Weights),
	}
	s.DataFlags = slices.Clone(c.DataFlags)
	// A model in memory holds no more than its file does.
	s.Features = features.Spec{}
	s.InitialAtoms = nil
	s.Selector = selection.Selector{}
	s.Update.Objective = nil
	return s
}

func (s savedConfig) config() Config {
	c := s.Config
	c.DataFlags = slices.Clone(c.DataFlags)
	c.Features, _ = features.Parse(s.FeatureSpec) // validate has parsed it once
	c.Selector = selection.Selector{Name: s.SelectorName, Weighting: s.Weighting, Weights: slices.Clone(s.Weights)}
	for _, name := range s.CriteriaNames {
		c.Selector.Criteria = append(c.Selector.Criteria, unsavedCriterion(name))
	}
	var err error
	c.Update.Objective, err = objectives.Parse(s.ObjectiveName)
	if err != nil {
		c.Update.Objective = objectives.New(s.ObjectiveName, func(g *graph.Graph) graph.Expr {
			return g.Wrap(nil, fmt.Errorf("the model holds only the name of %q; set Update.Objective again",
				s.ObjectiveName))
		})
	}
	return c
}

// unsavedCriterion stands for a user's criterion, so that training with it fails rather than take another.
type unsavedCriterion string

func (c unsavedCriterion) Name() string { return string(c) }

func (c unsavedCriterion) Start(*selection.Task) (selection.Scorer, error) {
	return nil, fmt.Errorf("the model holds only the name of %q; set Selector.Criteria again", c)
}
