package linalg

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// KMeans runs twelve rounds of Lloyd's algorithm from count randomly chosen rows of x, which should
// lie about the origin. A centre that attracts no row stays where it is.
func KMeans(ctx context.Context, x *mat.Dense, count int, random *rand.Rand) (*mat.Dense, error) {
	const rounds, batch = 12, 256
	rows, columns := x.Dims()
	centres, nearest, longest := Rows(x, random.Perm(rows)[:count]), make([]int, rows), slices.Max(SquaredNorms(x))
	for range rounds {
		// x·c − ‖c‖²/2 is largest at the nearest centre.
		// A constant keeps it positive, so that it is the largest magnitude too.
		bias := SquaredNorms(centres)
		floats.Scale(-0.5, bias)
		floats.AddConst(2*longest, bias)
		if err := parallel.Chunks(ctx, rows, batch, func(start, end int) error {
			scores := Mul(Slice(x, start, end), centres.T())
			for i := range end - start {
				simd.Axpy(1, bias, scores.RawRowView(i))
				nearest[start+i] = simd.MaxAbsIndex(scores.RawRowView(i))
			}
			return nil
		}); err != nil {
			return nil, err
		}
		sums, sizes := mat.NewDense(count, columns, nil), make([]float64, count)
		for i, centre := range nearest {
			simd.Axpy(1, x.RawRowView(i), sums.RawRowView(centre))
			sizes[centre]++
		}
		for centre, size := range sizes {
			if size > 0 {
				floats.ScaleTo(centres.RawRowView(centre), 1/size, sums.RawRowView(centre))
			}
		}
	}
	return centres, nil
}
