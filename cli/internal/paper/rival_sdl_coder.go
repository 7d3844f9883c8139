package paper

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/sparse"
)

// sdlSparsity is λ₁/λ₀.
const sdlSparsity = 0.15

// supervisedCoder tells two classes apart, whose signs are ±1. Under the sign s, a signal y costs
//
//	S = min over x of log(1 + exp(−s·(x·w + b))) + λ₀‖y − xD‖² + λ₁‖x‖₁,
//
// and it gets the sign under which it costs less. The atoms D must be linearly independent.
type supervisedCoder struct {
	fidelity             float64 // λ₀
	atoms, weights, bias *mat.Dense
}

// margins is the cost of each signal under −1, less that under +1.
func (c *supervisedCoder) margins(ctx context.Context, signals *mat.Dense) ([]float64, error) {
	margins := make([]float64, signals.RawMatrix().Rows)
	plus, minus, err := c.codeBothWays(ctx, signals, slices.Repeat([]float64{1}, len(margins)))
	if err != nil {
		return nil, err
	}
	for i := range margins {
		signal := signals.RawRowView(i)
		margins[i] = c.cost(signal, minus.RawRowView(i), -1) - c.cost(signal, plus.RawRowView(i), 1)
	}
	return margins, nil
}

func (c *supervisedCoder) decision(code []float64) float64 {
	return simd.Dot(code, linalg.Entries(c.weights)) + c.bias.At(0, 0)
}

func (c *supervisedCoder) cost(signal, code []float64, sign float64) float64 {
	z := -sign * c.decision(code)
	return max(z, 0) + math.Log1p(math.Exp(-math.Abs(z))) + c.fidelity*lassoCost(signal, c.atoms, code, sdlSparsity)
}

// codeBothWays returns the codes that attain S, under the given signs and under their opposites.
//
// Such a code is the lasso's for the signal y + t·u, where Du = w/2λ₀, and t is the chance that
// the code leaves for the other sign, with the sign of s. That makes t the root of a falling
// function between 0 and its value at 0, which the Illinois form of false position finds.
func (c *supervisedCoder) codeBothWays(
	ctx context.Context, signals *mat.Dense, signs []float64,
) (own, other *mat.Dense, err error) {
	const tolerance, rounds = 1e-6, 50
	inverse, err := linalg.Pinv(linalg.Mul(c.atoms, c.atoms.T()))
	if err != nil {
		return nil, nil, err
	}
	shift := linalg.Entries(linalg.Mul(c.atoms.T(), linalg.Mul(inverse, c.weights)))
	penalty := sparse.Penalty{L1: sdlSparsity / 2}
	plain, err := sparse.Lasso(ctx, signals, c.atoms, penalty)
	if err != nil {
		return nil, nil, err
	}
	type search struct {
		row         int
		sign        float64
		code        []float64
		t, gap      float64 // the latest trial
		far, farGap float64 // the other end of the bracket
	}
	chance := func(s *search) float64 { return s.sign / (1 + math.Exp(s.sign*c.decision(s.code))) }
	own = mat.NewDense(len(signs), c.atoms.RawMatrix().Rows, nil)
	other = mat.NewDense(len(signs), c.atoms.RawMatrix().Rows, nil)
	var open []*search
	for i, sign := range signs {
		for _, s := range []*search{
			{row: i, sign: sign, code: own.RawRowView(i)}, {row: i, sign: -sign, code: other.RawRowView(i)},
		} {
			copy(s.code, denseRow(plain, i))
			s.gap, open = chance(s), append(open, s)
		}
	}
	for round := range rounds {
		open = slices.DeleteFunc(open, func(s *search) bool { return math.Abs(s.gap) <= tolerance })
		if len(open) == 0 {
			break
		}
		trials, shifted := make([]float64, len(open)), mat.NewDense(len(open), len(shift), nil)
		for j, s := range open {
			trials[j] = s.gap
			if round > 0 {
				trials[j] = s.t - s.gap*(s.t-s.far)/(s.gap-s.farGap)
			}
			shifted.SetRow(j, signals.RawRowView(s.row))
			simd.Axpy(trials[j]/(2*c.fidelity), shift, shifted.RawRowView(j))
		}
		codes, err := sparse.Lasso(ctx, shifted, c.atoms, penalty)
		if err != nil {
			return nil, nil, err
		}
		for j, s := range open {
			copy(s.code, denseRow(codes, j))
			gap := chance(s) - trials[j]
			s.farGap /= 2
			if gap*s.gap < 0 {
				s.far, s.farGap = s.t, s.gap
			}
			s.t, s.gap = trials[j], gap
		}
	}
	return own, other, nil
}
