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

	"github.com/itdl-go/itdl/train"
)

// standIn is a study on three classes of stripes, of which the first 30 are for training. Change may alter the rest.
func standIn(s study, change func(test imageRows[uint8], labels []int)) study {
	const side, training, total = 16, 30, 45
	random := rand.New(rand.NewPCG(3, 3))
	rows, labels := make(imageRows[uint8], total), make([]int, total)
	for i := range rows {
		rows[i], labels[i] = stripes(random, i%3, side), i%3
	}
	change(rows[training:], labels[training:])
	s.figures, s.splits = illustration{}, 1
	if s.paperFeatures.steps == "sift" { // Tiny images have too few patches for the usual codebook.
		s.paperFeatures.steps = "sift:2"
		s.bestFeatures = []featureSet{s.paperFeatures}
	}
	s.read = func(context.Context, string, func(int)) (*corpus, error) {
		return &corpus{pixels: rows, width: side, height: side, labels: labels, classes: []string{"a", "b", "c"}, standard: training}, nil
	}
	return s
}

func TestTheTestPartChoosesNothing(t *testing.T) {
	for _, s := range studies() {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			options := Options{Out: t.TempDir(), Remedies: s.name == "scenes15"}
			honest := must(standIn(s, func(imageRows[uint8], []int) {}).run(t.Context(), options))
			spoilt := must(standIn(s, func(test imageRows[uint8], labels []int) {
				for i, row := range test {
					clear(row[:16])
					labels[i] = (labels[i] + 1) % 3
				}
			}).run(t.Context(), options))
			if !reflect.DeepEqual(honest.Validation, spoilt.Validation) || !reflect.DeepEqual(honest.Remedies, spoilt.Remedies) || len(honest.Validation) < len(s.candidates) {
				t.Errorf("validation differs:\n%v\n%v", honest.Validation, spoilt.Validation)
			}
			if options.Remedies && len(honest.Remedies) != len(remedyTrials()) {
				t.Errorf("tried the remedies %v", honest.Remedies)
			}
			gap := 0.0
			for i, row := range honest.Rows {
				other := spoilt.Rows[i]
				if a, b := row.Splits[0], other.Splits[0]; a.Settings != b.Settings || a.Features != b.Features {
					t.Errorf("%s chose %+v, and then %+v", row.Name, a, b)
				}
				gap += (row.Accuracy - other.Accuracy) / float64(len(honest.Rows))
			}
			if gap < 0.25 {
				t.Errorf("false test labels cost only %v of accuracy", gap)
			}
		})
	}
}

func TestValidationChoosesTheFirstOfTheBest(t *testing.T) {
	data := signals{mat.NewDense(20, 1, nil), slices.Concat(make([]int, 15), slices.Repeat([]int{1}, 5)), []string{"a", "b"}}
	always := func(name string, class int) method {
		return method{name, func(_ context.Context, l *lesson) (*predictor, error) {
			if len(l.labels) != 16 {
				t.Errorf("learned from %d of the 20 signals", len(l.labels))
			}
			return &predictor{predict: func(_ context.Context, x *mat.Dense) ([]int, error) {
				return slices.Repeat([]int{class}, x.RawMatrix().Rows), nil
			}}, nil
		}}
	}
	check := newValidation(data, folds{5, 2}, 0)
	winner := must(check.choose(t.Context(), []method{always("rare", 1), always("common", 0), always("late", 0)}))
	if s := must(check.score(t.Context(), winner)); s.name != "common" || s.accuracy != 0.75 {
		t.Errorf("got %+v", s)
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

func TestCandidatesAreDistinctAndSomeAreCompact(t *testing.T) {
	for _, s := range studies() {
		seen := map[string]bool{}
		for _, c := range s.candidates {
			if seen[c.name] || c.config.Update.Skip {
				t.Errorf("%s: %q is repeated, or is not ITDL", s.name, c.name)
			}
			seen[c.name] = true
		}
		if !slices.ContainsFunc(s.candidates, func(c candidate) bool { return c.config.Mode == train.Shared }) {
			t.Errorf("%s has no shared candidate", s.name)
		}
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
