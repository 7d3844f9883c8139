// Package gp classifies by Gaussian-process regression on one-hot labels.
//
// With K the kernel matrix, Λ the diagonal of noises and Z the labels less the class priors, a code x
// has the scores k(x, X)·(K + Λ)⁻¹Z + priors.
package gp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/internal/stratify"
)

// ExactRows is the most rows that get the exact solution, whose kernel matrix then takes 512 MB.
const ExactRows = 8192

// Machine is a fitted process.
type Machine struct {
	Center []float64 `json:"center"`
	// Vectors are training rows, less Center and times √Gamma. Coefficients has a row for each.
	Vectors      store.Matrix `json:"vectors"`
	Coefficients store.Matrix `json:"coefficients"`
	Priors       []float64    `json:"priors"`
	Gamma        float64      `json:"gamma"`
	C            float64      `json:"c"`

	Temperature float64  `json:"-"` // 0 if no rows could be left out
	Notes       []string `json:"-"`
}

// regression is samples as the solvers see them.
type regression struct {
	classify.Samples // X is centred, and has a total variance of 1. A row's noise is 1/(C·weight).
	priors           []float64
}

// Fit trains a machine. Its C is 1 over the noise, and it takes γ as RelativeGamma alone.
func Fit(ctx context.Context, samples classify.Samples, settings classify.Settings) (*Machine, error) {
	return fitWithin(ctx, samples, settings, ExactRows)
}

func fitWithin(
	ctx context.Context, samples classify.Samples, settings classify.Settings, exactRows int,
) (*Machine, error) {
	spread := cmp.Or(linalg.Spread(samples.X), 1)
	r := newRegression(samples, spread)
	k, err := r.choose(ctx, kernel{settings.RelativeGamma, settings.C}, settings.Seed)
	if err != nil {
		return nil, err
	}

	var s solution
	m := &Machine{Center: linalg.ColumnMeans(samples.X), Priors: r.priors, Gamma: k.gamma / (spread * spread), C: k.c}
	if rows := len(samples.Labels); rows <= exactRows || settings.Unbounded {
		s, err = r.solveExactly(ctx, k, settings)
	} else {
		centers := cmp.Or(settings.Centers, centersFor(rows, exactRows))
		m.Notes = []string{fmt.Sprintf("a Gaussian process on %d rows is cut down to %d centres; "+
			"--unbounded solves it exactly",
			rows, centers)}
		s, err = r.solveOnCenters(ctx, k, centers, settings)
	}
	if err != nil {
		return nil, err
	}
	m.Vectors.Dense = s.vectors
	m.Coefficients.Dense = s.coefficients
	if s.heldScores != nil {
		m.Temperature = classify.Temperature(s.heldScores, s.held.Labels, s.held.Weights)
	}
	return m, nil
}

func newRegression(samples classify.Samples, spread float64) regression {
	r := regression{samples, make([]float64, samples.Classes)}
	r.X = linalg.Centered(samples.X)
	floats.Scale(1/spread, linalg.Entries(r.X))
	for class, rows := range stratify.Members(samples.Labels) {
		r.priors[class] = floats.Sum(stratify.Pick(r.Weights, rows))
	}
	floats.Scale(1/floats.Sum(r.priors), r.priors)
	return r
}

func (r regression) pick(rows []int) regression {
	r.Samples = r.Pick(rows)
	return r
}

// targets is Z.
func (r regression) targets() *mat.Dense {
	z := mat.NewDense(len(r.Labels), r.Classes, nil)
	for i, class := range r.Labels {
		floats.ScaleTo(z.RawRowView(i), -1, r.priors)
		z.RawRowView(i)[class]++
	}
	return z
}

// kernel is γ, for rows of total variance 1, and 1 over the noise.
type kernel struct{ gamma, c float64 }

// stretch returns the rows times √γ, among which the kernel is plain Matérn.
func (k kernel) stretch(x *mat.Dense) *mat.Dense {
	var stretched mat.Dense
	stretched.Scale(math.Sqrt(k.gamma), x)
	return &stretched
}

func matern(x, vectors *mat.Dense) *mat.Dense {
	k := linalg.SquaredDistances(x, vectors)
	linalg.Matern(linalg.Entries(k), linalg.Entries(k))
	return k
}

// solution is a machine's parts, and the scores of some rows from a solution without their groups.
type solution struct {
	vectors, coefficients *mat.Dense
	heldScores            *mat.Dense // nil if there are none
	held                  classify.Samples
}

var errSingular = errors.New("the kernel matrix is singular; lower --c")

// chunkRows bounds the kernel values that a thread holds.
const chunkRows = 256

// Scores has a row for each row of x, and a column for each class.
func (m *Machine) Scores(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	stretched := mat.DenseCopyOf(x)
	for i := range stretched.RawMatrix().Rows {
		floats.Sub(stretched.RawRowView(i), m.Center)
		floats.Scale(math.Sqrt(m.Gamma), stretched.RawRowView(i))
	}
	return solution{vectors: m.Vectors.Dense, coefficients: m.Coefficients.Dense}.scores(ctx, stretched, m.Priors)
}

func (s solution) scores(ctx context.Context, stretched *mat.Dense, priors []float64) (*mat.Dense, error) {
	rows, columns := stretched.Dims()
	if linalg.IsEmpty(s.vectors) || s.vectors.RawMatrix().Cols != columns ||
		!(store.Matrix{Dense: s.coefficients}).Is(s.vectors.RawMatrix().Rows, len(priors)) {
		return nil, errors.New("its vectors and coefficients do not fit")
	}
	scores := mat.NewDense(rows, len(priors), nil)
	return scores, parallel.Chunks(ctx, rows, chunkRows, func(start, end int) error {
		linalg.MulTo(linalg.Slice(scores, start, end), matern(linalg.Slice(stretched, start, end), s.vectors),
			s.coefficients)
		for i := start; i < end; i++ {
			floats.Add(scores.RawRowView(i), priors)
		}
		return nil
	})
}
