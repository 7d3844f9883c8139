package compare

import (
	"math"
	"testing"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/stratify"
)

// margins is an entry that held out each of two classes' samples once, and led with the true class by the given margins.
func margins(e *engine, margin func(row int) float32) *entry {
	o := outcome{split: &split{Fold: dataset.Fold{Test: stratify.Complement(nil, len(e.truth))}}}
	for row, class := range e.truth {
		scores, predicted := [2]float32{}, class
		if scores[class] = margin(row); margin(row) < 0 {
			predicted = 1 - class
		}
		o.Scores, o.Predicted = append(o.Scores, scores[:]...), append(o.Predicted, predicted)
	}
	return &entry{outcomes: []outcome{o}}
}

func TestScoresRankWhereErrorsCannot(t *testing.T) {
	e := &engine{data: new(dataset.Set), numbers: map[string]int{"a": 0, "b": 1}, truth: make([]int, 200)}
	for row := range e.truth {
		e.truth[row] = row % 2
	}
	with := func(scale, narrow float32) *entry { // Four errors, and forty narrow wins.
		return margins(e, func(row int) float32 {
			switch {
			case row < 4:
				return -scale / 2
			case row < 44:
				return scale * narrow
			}
			return scale
		})
	}
	unsure, sure, louder := with(1, 0.01), with(1, 1), with(50, 1)
	e.score([]*entry{unsure, sure, louder})
	if kept := e.within(dropMargin, []*entry{unsure, sure, louder}); len(kept) != 2 || kept[0] != sure {
		t.Errorf("kept %d entries, where the near misses should lose and a mere scale should tie", len(kept))
	}
	louder.outcomes[0].Scores = nil // One entry without scores leaves the count of errors to all.
	e.score([]*entry{unsure, sure, louder})
	if gap, standardError := e.lead(sure, unsure); gap != 0 || standardError != 0 {
		t.Errorf("equal errors give a lead of %v ± %v", gap, standardError)
	}
}

func TestARepeatedSampleCountsOnce(t *testing.T) {
	e := &engine{data: new(dataset.Set), numbers: map[string]int{"a": 0, "b": 1}, truth: []int{0, 0, 0, 1}}
	a := &entry{rows: []int{0, 1, 2, 3, 3}, scores: []float64{1, 1, 1, 1, 0}}
	b := &entry{rows: a.rows, scores: []float64{1, 1, 1, 0, 0}}
	for balanced, want := range map[bool]float64{false: 0.5 / 4, true: 0.5 / 2} {
		e.Balanced = balanced
		if gap, standardError := e.lead(a, b); math.Abs(gap-want) > 1e-15 || math.Abs(standardError-want) > 1e-15 {
			t.Errorf("balanced %v: %v ± %v, want %v for both", balanced, gap, standardError, want)
		}
	}
}
