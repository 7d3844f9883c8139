package dataset

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/text"
)

// unlabeledMark is the label that marks a row without a class, in this file or in a model's training data.
// It may be nil.
func (o Options) unlabeledMark() *string { return cmp.Or(o.UnlabeledAs, o.Layout.record.UnlabeledAs) }

// isUnlabeled reports whether a label says that its row has no class.
func (r *reader) isUnlabeled(label string) bool {
	mark := r.unlabeledMark()
	switch {
	case label == "" && r.allowsNoClass:
		return true
	case r.EveryRow && cell.IsMissing(label) && !r.isSpelledClass(label):
		return true
	case mark == nil:
		return false
	case cell.IsMissingLabel(*mark) && cell.IsMissingLabel(label): // A table's empty cell is an array's NaN.
		return true
	}
	return label == *mark || className(label, r.spelledClasses) == className(*mark, r.spelledClasses)
}

// checkLabels returns the first label that is missing or infinite, and does not mark an unlabelled row.
// NA and ? are missing among numbers, but may be classes among words.
func (r *reader) checkLabels(labels []string) (int, error) {
	hasWords := slices.ContainsFunc(labels, delimited.IsWord)
	for i, label := range labels {
		isMissing := cell.IsMissingLabel(label) || !hasWords && cell.IsMissing(label)
		isInfinite := !hasWords && cell.IsInfinite(label)
		switch {
		case !isMissing && !isInfinite, r.isUnlabeled(label), r.isSpelledClass(label), isMissing && r.isClass(label):
		case isMissing:
			return i, fmt.Errorf("the label is missing (%s)", text.Quote(label))
		default:
			return i, fmt.Errorf("the label is infinite (%s)", text.Quote(label))
		}
	}
	return 0, nil
}

// takeUnlabeled moves the rows without a class out of the set: to [Set.Unlabeled] if they are wanted.
func (r *reader) takeUnlabeled(set *Set) error {
	var labeled, unlabeled []int
	for row, label := range set.Labels {
		if r.isUnlabeled(label) {
			unlabeled = append(unlabeled, row)
		} else {
			labeled = append(labeled, row)
		}
	}
	noteTwins(set, r.coded, labeled)
	switch {
	case unlabeled == nil:
		if r.UnlabeledAs != nil && r.Features == 0 {
			set.note("no row has the label %s, which would mark it as unlabelled", text.Quote(*r.UnlabeledAs))
		}
		return nil
	case labeled == nil || r.EveryRow:
		set.note("%d of %d rows have no label, so the samples are read without labels", len(unlabeled), len(set.Labels))
		set.Labels = nil
		return nil
	}
	if err := limit.Matrix(set.X.Dims()); err != nil {
		return err
	}
	rest := set.Subset(labeled)
	rest.numbers = labeled
	if r.UnlabeledAs == nil || r.Features > 0 {
		rest.note("left out rows that have no label: %d, such as sample %d", len(unlabeled), unlabeled[0]+1)
	} else {
		rest.Unlabeled = set.Subset(unlabeled)
		rest.Unlabeled.Labels = nil
		rest.Unlabeled.Notes = nil
		rest.note("unlabelled rows, which are neither a class nor tested: %d", len(unlabeled))
	}
	*set = *rest
	return nil
}
