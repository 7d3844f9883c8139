// Package classify has the solvers behind package classifiers, and what turns scores into classes and probabilities.
// The solvers trust their input, and choose the settings that are 0 on the training rows alone.
package classify

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/internal/stratify"
)

// The names of the classifiers.
const (
	Linear       = "linear"
	RBF          = "rbf"
	KNN          = "knn"
	Intersection = "intersection"
)

// Settings are those of package classifiers. A solver ignores the ones that it has no use for.
type Settings struct {
	C, Gamma, RelativeGamma float64
	Neighbors               int
	Unbounded               bool
	// Centers, if positive, is how many a Gaussian process has where it is not exact.
	Centers int
	// Unseen, if there are any, are the rows in whole groups that a Gaussian process takes its temperature from.
	Unseen   []int
	Seed     uint64
	Progress func(done, total int) // calls never overlap, and the last has done = total
}

// Samples are labelled rows.
type Samples struct {
	X       *mat.Dense
	Labels  []int
	Groups  []int // nil if each row stands alone
	Classes int
	Weights []float64 // of an error in each row; all are positive
}

// RowWeights gives each row its weight, from any that the user gave. They have a mean of 1, and if balanced each
// class has the same total. A row without a class, whose label is negative, has 1.
func RowWeights(labels []int, given []float64, balanced bool) []float64 {
	weights := slices.Repeat([]float64{1}, len(labels))
	labeled, _ := stratify.ByLabel(labels)
	parts := [][]int{labeled}
	if balanced {
		parts = nil
		for _, places := range stratify.Members(stratify.Pick(labels, labeled)) {
			if places != nil {
				parts = append(parts, stratify.Pick(labeled, places))
			}
		}
	}
	if given == nil {
		given = slices.Clone(weights)
	}
	for _, rows := range parts {
		total := float64(len(parts)) * floats.Sum(stratify.Pick(given, rows))
		for _, row := range rows {
			weights[row] = given[row] * float64(len(labeled)) / cmp.Or(total, 1)
		}
	}
	return weights
}

// AreEqual says that the weights make no difference.
func AreEqual(weights []float64) bool {
	return len(weights) == 0 || slices.Max(weights) <= (1+1e-12)*slices.Min(weights)
}

// Pick copies the given rows.
func (s Samples) Pick(rows []int) Samples {
	s.X = linalg.Rows(s.X, rows)
	s.Labels = stratify.Pick(s.Labels, rows)
	s.Groups = stratify.Pick(s.Groups, rows)
	s.Weights = stratify.Pick(s.Weights, rows)
	return s
}

func (s Samples) features() int { return s.X.RawMatrix().Cols }

// Variance is the rows' total variance, or 1 if they are as good as equal.
func (s Samples) Variance() float64 {
	if spread := linalg.Spread(s.X); spread > 1e-100 {
		return spread * spread
	}
	return 1
}

// Kept is the rows that a machine keeps, with their classes. Center has been subtracted from them.
type Kept struct {
	Center  []float64    `json:"center"`
	Vectors store.Matrix `json:"vectors"`
	Labels  []int        `json:"labels"`
}

// Check refuses parts that do not fit together, as a file may have.
func (k Kept) Check(classes int) error {
	if !k.Vectors.Is(len(k.Labels), len(k.Center)) || slices.Min(k.Labels) < 0 || slices.Max(k.Labels) >= classes {
		return fmt.Errorf("it needs vectors as wide as its center, each with a label from 0 to %d", classes-1)
	}
	return nil
}

// subtract takes center from each row of x, in place, and returns x.
func subtract(x *mat.Dense, center []float64) *mat.Dense {
	for i := range x.RawMatrix().Rows {
		simd.Axpy(-1, center, x.RawRowView(i))
	}
	return x
}
