package train

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// withUnlabeled returns the data followed by its unlabelled samples, and a class for each row or graph.Unlabeled.
// Only its X, Groups, Weights and Side are set.
func withUnlabeled(data *dataset.Set, labels []int) (*dataset.Set, []int, error) {
	rows, columns := data.X.Dims()
	if labels == nil {
		labels = slices.Repeat([]int{graph.Unlabeled}, rows)
	}
	extra := data.Unlabeled
	if extra == nil || linalg.IsEmpty(extra.X) {
		return data, labels, nil
	}
	extraRows, extraColumns := extra.X.Dims()
	if extraColumns != columns {
		return nil, nil, fmt.Errorf("the unlabelled samples have %d features, and the others %d", extraColumns, columns)
	}
	if err := checkColumns(extra); err != nil {
		return nil, nil, fmt.Errorf("the unlabelled samples: %w", err)
	}

	joined := &dataset.Set{X: new(mat.Dense)}
	joined.X.Stack(data.X, extra.X)
	if data.Groups != nil || extra.Groups != nil {
		joined.Groups = slices.Concat(groupsOrOwn(data, "labelled"), groupsOrOwn(extra, "unlabelled"))
	}
	if data.Weights != nil { // An unlabelled sample counts as the mean labelled one does.
		joined.Weights = slices.Concat(data.Weights, slices.Repeat([]float64{stat.Mean(data.Weights, nil)}, extraRows))
	}
	joined.Side = maps.Clone(data.Side)
	for _, name := range slices.Sorted(maps.Keys(data.Side)) {
		if extra.Side[name] == nil {
			return nil, nil, fmt.Errorf("the unlabelled samples lack the side column %q", name)
		}
		joined.Side[name] = slices.Concat(data.Side[name], extra.Side[name])
	}
	return joined, slices.Concat(labels, slices.Repeat([]int{graph.Unlabeled}, extraRows)), nil
}

// groupsOrOwn gives each sample of a set without groups one of its own, under a name that no file has.
func groupsOrOwn(data *dataset.Set, prefix string) []string {
	if data.Groups != nil {
		return data.Groups
	}
	names := make([]string, data.X.RawMatrix().Rows)
	for i := range names {
		names[i] = fmt.Sprint("\x00", prefix, i)
	}
	return names
}

func (s *samples) hasUnlabeled() bool { return slices.Contains(s.labels, graph.Unlabeled) }

// labeledOriginals lists the rows that have a class and are no copies.
func (s *samples) labeledOriginals() []int {
	labeled, _ := stratify.ByLabel(s.labels[:s.originals])
	return labeled
}

// labeled returns the samples that have a class. If none has, it returns them all as one class.
func (s *samples) labeled() *samples {
	if !s.hasUnlabeled() {
		return s
	}
	if s.classes == 0 {
		one := *s
		one.labels = make([]int, s.count())
		return &one
	}
	rows, _ := stratify.ByLabel(s.labels)
	return s.pick(rows)
}

// strata is the labels for package stratify, in which the unlabelled rows are one more class.
func (s *samples) strata() []int {
	if !s.hasUnlabeled() {
		return s.labels
	}
	return stratify.UnlabeledLast(s.labels, s.classes)
}

// outsideGroupsOf returns the rows that share no group with any of the others.
func (s *samples) outsideGroupsOf(others, rows []int) []int {
	if s.groups == nil {
		return rows
	}
	taken := map[int]bool{}
	for _, group := range stratify.Pick(s.groups, others) {
		taken[group] = true
	}
	return slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return taken[s.groups[row]] })
}

// notesOnBlankClasses points out labels that were more likely meant as no label.
func notesOnBlankClasses(classes []string) (notes []string) {
	for _, name := range []string{"", "?", "NaN"} {
		if slices.Contains(classes, name) {
			notes = append(notes, fmt.Sprintf("the label %q is a class like any other; "+
				"if it marks samples without one, give --unlabeled-as, or in Go move them to Set.Unlabeled", name))
		}
	}
	return notes
}
