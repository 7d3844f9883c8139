package knownanswer

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func giving(output ...float64) Formula {
	return func(*mat.Dense) (*mat.Dense, error) { return mat.NewDense(1, len(output), output), nil }
}

func TestOnlyRoundingIsForgiven(t *testing.T) {
	for name, c := range map[string]struct {
		before, after Formula
		want          error
	}{
		"the same":                  {giving(1, 2), giving(1, 2), nil},
		"rounding about 0":          {giving(0, 0), giving(1e-17, 0), nil},
		"rounding of large numbers": {giving(1e12, 0), giving(1e12, 1e-4), nil},
		"another value":             {giving(1, 2), giving(1, 2.0001), ErrChanged},
		"no longer 0":               {giving(0, 0), giving(0, 0.0001), ErrChanged},
		"another width":             {giving(1, 2), giving(1, 2, 0), ErrChanged},
		"not a number":              {giving(1, 2), giving(1, math.NaN()), ErrChanged},
		"infinite":                  {giving(1, 2), giving(1, math.Inf(1)), ErrChanged},
	} {
		pair, err := Record(c.before, []float64{1})
		if err != nil {
			t.Fatal(err)
		}
		if err := pair.Check(c.after, 1e-6); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestWithoutAFloorSmallOutputsAreCheckedToo(t *testing.T) {
	pair, err := Record(giving(1e-9, 2e-9), []float64{1})
	if err != nil {
		t.Fatal(err)
	}
	if err := pair.Check(giving(1e-9, 3e-9), 0); !errors.Is(err, ErrChanged) {
		t.Errorf("got %v", err)
	}
}
