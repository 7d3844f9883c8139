package paper

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/testkit"
)

// standIn is a study on three classes of stripes, so faint that no two methods score alike.
// The first 45 images are for training. Change may alter the rest.
func standIn(s study, change func(test imageRows[uint8], labels []int)) study {
	const side, training, total = 8, 45, 195
	random := rand.New(rand.NewPCG(3, 3))
	rows, labels := make(imageRows[uint8], total), make([]int, total)
	for i := range rows {
		rows[i], labels[i] = stripes(random, i%3, side), i%3
		for j, level := range rows[i] {
			rows[i][j] = level/3 + uint8(random.IntN(170))
		}
	}
	change(rows[training:], labels[training:])
	s.figures, s.splits = illustration{}, 1
	if s.paperFeatures.steps == "sift" { // Tiny images have too few patches for the usual codebook.
		s.paperFeatures.steps = "sift:2"
		s.searchFeatures = s.paperFeatures
	}
	s.read = func(context.Context, string, func(int)) (*corpus, error) {
		return &corpus{pixels: rows, width: side, height: side, labels: labels, classes: []string{"a", "b", "c"}, standard: training}, nil
	}
	return s
}

// With false labels, the better a method is the worse it scores, so any choice by test accuracy would turn round.
func TestTheTestPartChoosesNothing(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, s := range studies() {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			options := Options{Out: t.TempDir(), Remedies: s.name == "scenes15", Rivals: s.name != "scenes15"}
			honest := must(standIn(s, func(imageRows[uint8], []int) {}).run(t.Context(), options))
			spoilt := must(standIn(s, func(test imageRows[uint8], labels []int) {
				for i, row := range test {
					row[0], labels[i] = 0, (labels[i]+1+i/3%2)%3
				}
			}).run(t.Context(), options))
			if !reflect.DeepEqual(honest.Validation, spoilt.Validation) || !reflect.DeepEqual(honest.Remedies, spoilt.Remedies) || len(honest.Validation) == 0 {
				t.Errorf("validation differs:\n%v\n%v", honest.Validation, spoilt.Validation)
			}
			if options.Remedies && len(honest.Remedies) != len(singleChanges()) {
				t.Errorf("tried the changes %v", honest.Remedies)
			}
			gap, scores := 0.0, map[float64]bool{}
			for i, row := range honest.Rows {
				other := spoilt.Rows[i]
				if a, b := row.Splits[0], other.Splits[0]; a.Settings != b.Settings || a.Features != b.Features {
					t.Errorf("%s chose %+v, and then %+v", row.Name, a, b)
				}
				gap, scores[row.Accuracy] = gap+(row.Accuracy-other.Accuracy)/float64(len(honest.Rows)), true
			}
			if gap < 0.1 || len(scores) < 6 {
				t.Errorf("the data cannot show a leak: false labels cost %v of accuracy, and the rows have %d scores", gap, len(scores))
			}
		})
	}
}

func TestRowsAverageTheirSplits(t *testing.T) {
	var r Result
	for _, accuracy := range []float64{0.7, 0.8, 0.9} {
		r.addOutcome("row", Outcome{Accuracy: accuracy})
	}
	if got := r.Rows[0].Percent(); len(r.Rows) != 1 || got != "80.00 ± 10.00" {
		t.Errorf("got %s from %v", got, r.Rows)
	}
}

func TestMissingPixels(t *testing.T) {
	x := mat.NewDense(2, 10, nil)
	damaged := withMissing(x, 0)
	for i := range 2 {
		if observed := slices.DeleteFunc(mat.Row(nil, i, damaged), math.IsNaN); len(observed) != 4 || mat.Sum(x) != 0 {
			t.Errorf("row %d keeps %d of 10 pixels", i, len(observed))
		}
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := standIn(usps(), func(imageRows[uint8], []int) {}).run(ctx, Options{Out: t.TempDir(), Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
