package compare

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/train"
)

// plainStages are those of a classifier on the signals.
var plainStages = []train.Stage{train.StageFeatures, train.StageClassifier}

func stagesUpTo(last train.Stage) []train.Stage {
	stages := train.Stages()
	return stages[:slices.Index(stages, last)+1]
}

// keyOf stands for the settings of these stages.
func keyOf(config train.Config, stages []train.Stage) stage.Key {
	var values []stage.Key
	for _, setting := range train.Settings() {
		if slices.Contains(stages, setting.Stage) {
			values = append(values, stage.Key(setting.Flag), stage.Key(setting.Get(config)))
		}
	}
	return stage.Derive("candidate", values...)
}

// entryOf is a state of the search as a candidate. The signals stand in for its codes where those are a rotation of
// them, or where the decision asks for it and the classifier ignores rotations.
func (s *search) entryOf(candidate searchState, wantsPlain bool) *entry {
	config := candidate.config()
	config.Baselines = false
	if wantsPlain && onPatches(candidate) {
		config = rough(config)
		wantsPlain = false
	}
	plain := wantsPlain && ignoresRotations(candidate) || codesAreRotation(candidate)
	method, stages := Train, train.Stages()
	if plain {
		method, stages = Plain, plainStages
	}
	return &entry{
		key: stage.Derive("entry", s.fingerprint, keyOf(config, stages)),
		Candidate: Candidate{
			Name: describe(candidate, plain),
			Method: func(ctx context.Context, trial *train.Trial, seed uint64) (*train.Answer, error) {
				trial.InSpan = staysInSpan(candidate)
				trial.Store = s.store
				return method(candidate.within(config, len(trial.Training.Labels)))(ctx, trial, seed)
			},
		},
	}
}

// within lowers the search's own sizes to a fold's samples. A code that spans all the data then spans
// all of those, and Adam passes over a subset about as often as it will over all the data.
func (s searchState) within(c train.Config, samples int) train.Config {
	const fewestSteps = 100
	if s.given.Atoms == 0 && linalg.IsEmpty(c.InitialAtoms) && !hasCopies(s) {
		c.Atoms = min(c.Atoms, samples)
		c.Sparsity = min(c.Sparsity, samples)
	}
	if u := &c.Update; u.Optimizer == train.Adam && s.given.Update.Iterations == 0 {
		u.Iterations = min(u.Iterations, max(fewestSteps, u.Iterations*samples/s.samples))
	}
	return c
}

// describe names what a search varies, for people.
func describe(s searchState, plain bool) string {
	c := s.merged
	var words []string
	if steps := c.Features.String(); steps != "" {
		words = append(words, steps)
	}
	if c.Scaling != "" {
		words = append(words, "scale "+string(c.Scaling))
	}
	if c.Augment {
		words = append(words, "warps")
	}
	if !plain {
		words = append(words, describeAtoms(s))
	}
	return strings.Join(append(words, c.Classifier.Describe()), ", ")
}

func describeAtoms(s searchState) string {
	c, u := s.merged, s.update()
	text := fmt.Sprintf("%d %s atoms", c.Sparsity, c.Mode)
	if !linearCodes(s) {
		text = c.Encoder.Name() + " codes"
	}
	if !linearCodes(s) && c.Sparsity > 0 {
		text += fmt.Sprint(" of ", c.Sparsity)
	}
	if c.Update.Skip {
		return text + ", no update"
	}
	text += ", " + u.Objective.Name()
	if s.hasBandwidth && (linearCodes(s) || usersObjective(s)) {
		text += fmt.Sprintf(" at bandwidth %g", u.Bandwidth)
	}
	return fmt.Sprintf("%s, iterations %d", text, u.Iterations)
}
