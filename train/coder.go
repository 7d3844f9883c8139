package train

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// coder encodes complete signals with every set of atoms at once.
type coder struct {
	encoder encoders.Encoder // if it has a formula, there is one set, and no phi or grams
	sets    atomSets
	starts  []int        // each set's first column of the codes, and then their width
	phi     *mat.Dense   // the sets' Φ side by side
	grams   []*mat.Dense // the inner products of each set's atoms
}

func newCoder(encoder encoders.Encoder, sets atomSets) *coder {
	if encoder.Formula() != nil {
		return &coder{encoder: encoder, sets: sets, starts: []int{0, sets[0].size()}}
	}
	c := &coder{sets: sets, starts: []int{0}}
	for i, set := range sets {
		c.starts = append(c.starts, c.starts[i]+set.size())
		c.grams = append(c.grams, linalg.Mul(set.Atoms.Dense, set.Atoms.T()))
	}
	c.phi = mat.NewDense(sets[0].Phi.RawMatrix().Rows, c.width(false), nil)
	for i, set := range sets {
		c.part(c.phi, i).Copy(set.Phi.Dense)
	}
	return c
}

// width counts the codes, and with residuals one more column for each set.
func (c *coder) width(residuals bool) int {
	if residuals {
		return c.width(false) + len(c.sets)
	}
	return c.starts[len(c.sets)]
}

// part is a view of one set's columns.
func (c *coder) part(codes *mat.Dense, set int) *mat.Dense {
	return codes.Slice(0, codes.RawMatrix().Rows, c.starts[set], c.starts[set+1]).(*mat.Dense)
}

// inputs returns the codes YΦ, followed on request by each set's residual ‖y − xD‖ = √(‖y‖² − x·DDᵀ·xᵀ).
func (c *coder) inputs(ctx context.Context, signals *mat.Dense, residuals bool) (*mat.Dense, error) {
	if c.phi == nil {
		return c.sets[0].encode(ctx, c.encoder, signals)
	}
	rows, width := signals.RawMatrix().Rows, c.width(false)
	inputs := mat.NewDense(rows, c.width(residuals), nil)
	linalg.MulTo(inputs.Slice(0, rows, 0, width).(*mat.Dense), signals, c.phi)
	if !residuals {
		return inputs, nil
	}
	energies := linalg.SquaredNorms(signals)
	for set, gram := range c.grams {
		codes := c.part(inputs, set)
		weighted := linalg.Mul(codes, gram)
		for i, energy := range energies {
			inputs.Set(i, width+set, math.Sqrt(max(0, energy-simd.Dot(codes.RawRowView(i), weighted.RawRowView(i)))))
		}
	}
	return inputs, nil
}
