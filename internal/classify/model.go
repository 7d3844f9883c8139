package classify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/store"
)

// Prediction compares chunkRows rows with blockVectors stored vectors at a time.
const (
	chunkRows    = 384
	blockVectors = 1024
)

// Model is a trained classifier. Its JSON form is part of the saved-model format.
type Model struct {
	Kind      string  `json:"kind"`
	Classes   int     `json:"classes"`
	C         float64 `json:"c,omitzero"`
	Gamma     float64 `json:"gamma,omitzero"`
	Neighbors int     `json:"neighbors,omitzero"`

	// ValidationAccuracy is the score that chose the settings, so it is a little optimistic.
	// ValidationRows counts the rows behind it, and is 0 if nothing was validated.
	ValidationAccuracy float64  `json:"validation_accuracy,omitzero"`
	ValidationRows     int      `json:"validation_rows,omitzero"`
	Warnings           []string `json:"warnings,omitempty"`
	// Temperature is for Softmax, if Fit held rows out to find it, and otherwise 0.
	Temperature float64 `json:"-"`

	// Linear predicts the first class c with the largest Weights[c]·x + Bias[c].
	// For RBF and Intersection, Bias has an entry for each pair of classes: (0, 1), (0, 2), …, (1, 2), …
	Weights store.Matrix `json:"weights,omitzero"`
	Bias    []float64    `json:"bias,omitempty"`

	// Vectors are a kernel's support vectors, in order of class, or KNN's training rows.
	// Center has been subtracted from them, and Labels gives their classes.
	Center  []float64    `json:"center,omitempty"`
	Vectors store.Matrix `json:"vectors,omitzero"`
	Labels  []int        `json:"labels,omitempty"`
	// Votes, if present, is what a neighbour of each class counts for.
	Votes []float64 `json:"votes,omitempty"`
	// Coefficients[i][c] is vector i's yα in the machine that sets its class against class c.
	// The lower class of a pair has y = +1.
	Coefficients store.Matrix `json:"coefficients,omitzero"`

	between kernelFunc // stands in for the kind's kernel during validation
}

// Validate reports whether m is a complete classifier of the given size. One that passes is safe to use.
func (m *Model) Validate(features, classes int) error {
	if m == nil {
		return errors.New("the classifier is missing")
	}
	if m.Classes != classes || classes < 2 {
		return fmt.Errorf("the classifier has %d classes, where the model has %d and needs at least 2", m.Classes, classes)
	}
	vectors := len(m.Labels)
	stored := errors.Join(checkMatrix("vectors", m.Vectors, vectors, features), checkVector("center", m.Center, features))
	if stored == nil && (slices.Min(m.Labels) < 0 || slices.Max(m.Labels) >= classes) {
		stored = fmt.Errorf("the classifier's labels must lie from 0 to %d", classes-1)
	}
	switch m.Kind {
	case Linear:
		return errors.Join(checkMatrix("weights", m.Weights, classes, features), checkVector("bias", m.Bias, classes))
	case RBF, Intersection:
		if !(m.Gamma > 0 && linalg.IsFinite(m.Gamma)) {
			return fmt.Errorf("the classifier's gamma is %v, but must be positive", m.Gamma)
		}
		if !slices.IsSorted(m.Labels) {
			return errors.New("the classifier's labels are not in order")
		}
		return errors.Join(stored, checkMatrix("coefficients", m.Coefficients, vectors, classes),
			checkVector("bias", m.Bias, classes*(classes-1)/2))
	case KNN:
		if m.Neighbors < 1 || m.Neighbors > vectors {
			return fmt.Errorf("the classifier asks for %d neighbors among %d rows", m.Neighbors, vectors)
		}
		if m.Votes != nil && (len(m.Votes) != classes || !inRange(slices.Min(m.Votes)) || !inRange(slices.Max(m.Votes))) {
			return fmt.Errorf("the classifier's votes must be %d positive numbers", classes)
		}
		return stored
	}
	return unknownKind(m.Kind)
}

func checkMatrix(name string, m store.Matrix, rows, columns int) error {
	if rows < 1 || !m.Is(rows, columns) {
		return fmt.Errorf("the classifier's %s must be a %d×%d matrix", name, rows, columns)
	}
	return checkVector(name, linalg.Entries(linalg.Dense(m.Dense)), rows*columns)
}

func checkVector(name string, v []float64, length int) error {
	if len(v) != length {
		return fmt.Errorf("the classifier's %s has %d entries, not %d", name, len(v), length)
	}
	if at := linalg.FirstNonFinite(v); at >= 0 {
		return fmt.Errorf("entry %d of the classifier's %s is %v", at+1, name, v[at])
	}
	return nil
}

// Decisions returns an SVM's decision values: a row for each row of x, and a column for each entry of Bias.
func (m *Model) Decisions(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	if m.Kind == KNN {
		return nil, errors.New("nearest neighbors have no decision values")
	}
	x, err := m.checkInput(x)
	if err != nil {
		return nil, err
	}
	return m.decide(ctx, x)
}

func (m *Model) checkInput(x *mat.Dense) (*mat.Dense, error) {
	x, err := checkedRows(x)
	if err != nil {
		return nil, err
	}
	if _, columns := x.Dims(); columns != m.Features() {
		return nil, fmt.Errorf("the classifier takes %d features, but the rows have %d", m.Features(), columns)
	}
	return x, nil
}

// Features is the width of the rows that the model takes.
func (m *Model) Features() int {
	if m.Kind == Linear && m.Weights.Dense != nil {
		return m.Weights.RawMatrix().Cols
	}
	return len(m.Center)
}

func (m *Model) decide(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	if m.Kind != Linear {
		return m.decideRBF(ctx, x)
	}
	decisions := linalg.Mul(x, m.Weights.T())
	for i := range x.RawMatrix().Rows {
		floats.Add(decisions.RawRowView(i), m.Bias)
	}
	return decisions, nil
}

// subtract takes center from each row of x, in place, and returns x.
func subtract(x *mat.Dense, center []float64) *mat.Dense {
	for i := range x.RawMatrix().Rows {
		simd.Axpy(-1, center, x.RawRowView(i))
	}
	return x
}
