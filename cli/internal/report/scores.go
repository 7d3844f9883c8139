package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/page"
)

const (
	maxListed   = 10  // rows of a table
	maxConfused = 200 // classes in the confusion matrix
)

func (s *subject) summary() string {
	atoms := counted(s.sparsity(), "atom") + " shared by"
	if s.dedicated() {
		atoms = counted(s.sparsity(), "atom") + " for each of"
	}
	switch {
	case s.config.Encoder.LearnsFrom() == encoders.FromPatches:
		input := s.model.ReadOptions()
		return fmt.Sprintf("Dictionaries of patches for %d classes, scored on %s of %d×%d pixels.",
			len(s.model.Classes()), counted(s.evaluation.Samples, "image"), input.Width, input.Height)
	case s.model.ColumnWeights() != nil:
		return fmt.Sprintf("A model that weighs its features to tell %d classes apart, scored on %s of %s.",
			len(s.model.Classes()), counted(s.evaluation.Samples, "sample"),
			counted(s.data.X.RawMatrix().Cols, "feature"))
	case !s.linear():
		atoms = fmt.Sprintf("%s and %s codes of %s, shared by",
			counted(s.dictionaries[0].Atoms.RawMatrix().Rows, "atom"), s.config.Encoder.Name(),
			counted(s.sparsity(), "number"))
	}
	return fmt.Sprintf("A dictionary with %s %d classes, scored on %s of %s.", atoms, len(s.model.Classes()),
		counted(s.evaluation.Samples, "sample"), counted(s.model.ReadOptions().Features, "feature"))
}

// scores lists the model's accuracy, and then those that it is compared with.
func (s *subject) scores() []figure.Bar {
	scores := []figure.Bar{{Label: "this model", Value: s.evaluation.Accuracy, Group: "with atoms"}}
	if b := s.evaluation.Baselines; b != nil {
		if s.updated() {
			scores = append(scores, figure.Bar{Label: "before the update", Value: b.BeforeUpdate, Group: "with atoms"})
		}
		scores = append(scores, figure.Bar{Label: "plain linear SVM", Value: b.LinearSVM, Group: "without"})
		if b.GaussianSVM > 0 {
			scores = append(scores, figure.Bar{Label: "plain Gaussian SVM", Value: b.GaussianSVM, Group: "without"})
		}
	}
	return scores
}

func (s *subject) verdict() string {
	accuracy, b := s.evaluation.Accuracy, s.evaluation.Baselines
	if b == nil {
		return "The model was trained without baselines, so there is nothing to compare it with. " +
			"Train with --baselines to see the accuracy before the update, and that of a plain linear SVM."
	}
	text := "The model is "
	if s.updated() {
		text += page.Versus(accuracy, b.BeforeUpdate) + " its atoms before the update, and "
	}
	plain, kind := b.LinearSVM, "a linear SVM"
	if b.GaussianSVM > 0 {
		plain, kind = max(plain, b.GaussianSVM), "the better SVM, linear or Gaussian,"
	}
	text += page.Versus(accuracy, plain) + " " + kind + " that uses no dictionary."
	if plain > accuracy {
		text += " On these samples the plain SVM wins."
	}
	return text
}

func (s *subject) accuracy(_ context.Context, out *section) error {
	e := s.evaluation
	out.Explanation = "The share of the samples that each classifier gets right. " +
		"All of them learned from the same training data."
	counts := s.model.Counts()
	guess := float64(sum(e.Confusion[slices.Index(counts, slices.Max(counts))])) / float64(e.Samples)
	bars := append(s.scores(), figure.Bar{Label: "always the commonest class", Value: guess, Group: "without"})
	low, high := page.Interval(e.Accuracy, e.Samples)
	out.note(fmt.Sprintf("With %s, the model's 95%% interval runs from %s to %s.",
		counted(e.Samples, "sample"), page.Percent(low), page.Percent(high)))
	out.note(fmt.Sprintf("Its balanced accuracy, the mean over the classes, is %s.", page.Percent(e.BalancedAccuracy)))
	if len(e.Unseen) > 0 {
		samples := 0
		for _, row := range e.Confusion[len(counts):] {
			samples += sum(row)
		}
		out.note(fmt.Sprintf("Labels that training never saw count as errors: %s on %s, starting with “%s”.",
			counted(len(e.Unseen), "label"), counted(samples, "sample"), e.Unseen[0]))
	}
	if missing := len(missingEntries(s.data.X)); missing > 0 {
		out.note(fmt.Sprintf("The data lacks %s. The model codes a sample from the values that it has; "+
			"a plain SVM takes the others as zero after scaling.", counted(missing, "value")))
	}
	return out.draw(figure.Bars{Title: "Accuracy", Bars: bars, Format: page.Percent})
}

func (s *subject) confusion(_ context.Context, out *section) error {
	e := s.evaluation
	out.Explanation = "Each row is a true class, and shows what its samples were taken for. " +
		"Whatever lies off the diagonal is an error."
	drawn := min(len(e.Classes), maxConfused)
	out.noteCap(drawn, len(e.Classes), "classes")
	counts := make([][]int, drawn)
	for i := range counts {
		counts[i] = e.Confusion[i][:drawn]
	}
	if e.Accuracy < 1 {
		out.tabulate(s.weakestClasses())
		out.tabulate(s.commonestErrors())
	}
	return out.draw(figure.Confusion{Title: "Confusion matrix", Counts: counts, Classes: e.Classes[:drawn]})
}

func (s *subject) weakestClasses() page.Table {
	type score struct {
		class          string
		right, samples int
	}
	var scores []score
	for i, row := range s.evaluation.Confusion {
		if row[i] < sum(row) {
			scores = append(scores, score{s.evaluation.Classes[i], row[i], sum(row)})
		}
	}
	slices.SortStableFunc(scores, func(a, b score) int { return cmp.Compare(a.right*b.samples, b.right*a.samples) })
	table := page.Table{{"Weakest classes", "Right", "Accuracy"}}
	for _, c := range scores[:min(maxListed, len(scores))] {
		table.Add(c.class, fmt.Sprintf("%d of %d", c.right, c.samples),
			page.Percent(float64(c.right)/float64(c.samples)))
	}
	return table
}

func (s *subject) commonestErrors() page.Table {
	type mistake struct{ truth, predicted, count int }
	var mistakes []mistake
	for i, row := range s.evaluation.Confusion {
		for j, count := range row {
			if i != j && count > 0 {
				mistakes = append(mistakes, mistake{i, j, count})
			}
		}
	}
	slices.SortStableFunc(mistakes, func(a, b mistake) int { return b.count - a.count })
	table := page.Table{{"Commonest errors", "Taken for", "Samples"}}
	for _, m := range mistakes[:min(maxListed, len(mistakes))] {
		table.Add(s.evaluation.Classes[m.truth], s.evaluation.Classes[m.predicted], strconv.Itoa(m.count))
	}
	return table
}

func sum(counts []int) (total int) {
	for _, count := range counts {
		total += count
	}
	return total
}
