package classify

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/internal/testkit"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newSamples(x *mat.Dense, labels, groups []int) Samples {
	classes := slices.Max(labels) + 1
	return Samples{X: x, Labels: labels, Groups: groups, Classes: classes, Weights: RowWeights(labels, nil, false)}
}

func TestASubsampleKeepsGroupsWhole(t *testing.T) {
	x, labels := testkit.Blobs(240, 1, 2, 0)
	groups := slices.Repeat(stratify.Complement(nil, 60), 4)
	subset := newSamples(x, labels, groups).atMost(80, 1)
	if len(subset.Labels) != 80 || slices.Max(stratify.Number(subset.Groups)) != 19 {
		t.Errorf("a subsample split its groups: %v", subset.Groups)
	}
}
