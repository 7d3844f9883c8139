package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/page"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/train"
)

func (s *subject) settings(_ context.Context, out *section) error {
	c := s.config
	out.Explanation = "With the same training data, read in the same way, " +
		"this command gives the same model at any number of threads."
	out.Command = s.Command
	table := page.Table{{"Stage", "Setting"}}
	table.Add("Training data", s.describeTrainingData())
	if in := s.model.ReadOptions(); in.Color {
		table.Add("Images", fmt.Sprintf("%d×%d, in colour", in.Width, in.Height))
	} else if in.Width > 0 {
		table.Add("Images", fmt.Sprintf("%d×%d, grey", in.Width, in.Height))
	}
	if s.extractsFeatures() {
		table.Add("Features", c.Features.String())
	}
	table.Add("Scaling", string(c.Scaling))
	if s.selected() {
		table.Add("Dictionary", strings.TrimSuffix(fmt.Sprintf("%s, K = %d", c.Init, c.Atoms), ", K = 0"))
		table.Add("Selection", fmt.Sprintf("%s, %s, T = %d", c.Selector.Name, c.Mode, s.selectionSteps()))
	}
	if !s.linear() {
		table.Add("Encoder", fmt.Sprintf("%s, with codes of %s", c.Encoder.Name(), counted(s.sparsity(), "number")))
	}
	if u := c.Update; s.updated() {
		table.Add("Update", fmt.Sprintf("%s by %s, %s Φ, at most %s",
			u.Objective.Name(), u.Optimizer, u.Constraint, counted(u.Iterations, "step")))
	}
	table.Add("Classifier", titled(s.model.Classifier()).Describe())
	table.Add("Seed", strconv.FormatUint(c.Seed, 10))
	out.tabulate(table)

	_, unknownObjective := objectives.Parse(c.Update.Objective.Name())
	if unknownObjective != nil || s.selected() && !slices.Contains(selection.Names(), c.Selector.Name) {
		out.note("The objective or the selector is a program's own, and a model holds only its name. " +
			"Repeat the run with that program.")
	}
	for _, note := range s.model.Notes() {
		out.note("Note from training: " + note)
	}
	return nil
}

func (s *subject) describeTrainingData() string {
	text := fmt.Sprintf("%d samples in %d classes", sum(s.model.Counts()), len(s.model.Classes()))
	if unlabeled := s.model.UnlabeledCount(); unlabeled > 0 {
		text += ", and " + counted(unlabeled, "unlabelled sample")
	}
	return text
}

// classifierTitles spells out some names. Any other classifier goes by its own.
var classifierTitles = map[train.ClassifierKind]train.ClassifierKind{
	train.Linear:       "linear SVM",
	train.RBF:          "Gaussian SVM",
	train.Intersection: "intersection SVM",
	train.KNN:          "nearest neighbours",
}

// titled gives a built-in classifier its name in words.
func titled(c train.Classifier) train.Classifier {
	c.Kind = cmp.Or(classifierTitles[c.Kind], c.Kind)
	return c
}
