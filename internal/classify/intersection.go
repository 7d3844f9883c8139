package classify

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// IntersectionKernel is 1 − γ‖x − x′‖₁. No matrix product speeds it, and every pair of classes and every fold
// asks for the same values again, so it is tabulated.
var IntersectionKernel = Kernel{
	name:      Intersection,
	against:   intersections,
	load:      loader(intersections),
	tabulated: true,
}

func intersections(vectors *mat.Dense, gamma float64) func(x *mat.Dense) *mat.Dense {
	return func(x *mat.Dense) *mat.Dense { return intersect(x, vectors, gamma) }
}

// intersect returns 1 − γ‖aᵢ − bⱼ‖₁ for all pairs of rows, by ‖d‖₁ = 2 Σ max(d, 0) − Σ d.
func intersect(a, b *mat.Dense, gamma float64) *mat.Dense {
	const span, band = 32 * simd.Line, 32 // features and rows of b that stay in the cache together
	rows, features := a.Dims()
	columns, _ := b.Dims()
	kernel, ones, totals := mat.NewDense(rows, columns, nil), slices.Repeat([]float64{1}, span), make([]float64, rows)
	for i := range totals {
		totals[i] = floats.Sum(a.RawRowView(i))
	}
	parallel.For((columns+band-1)/band, func(task int) {
		first, last := task*band, min(columns, (task+1)*band)
		scratch := make([]float64, span)
		for start := 0; start < features; start += span {
			end := min(start+span, features)
			for i := range rows {
				left, sums := a.RawRowView(i)[start:end], kernel.RawRowView(i)
				for j := first; j < last; j++ {
					sums[j] += excess(left, b.RawRowView(j)[start:end], scratch, ones)
				}
			}
		}
		for j := first; j < last; j++ {
			total := floats.Sum(b.RawRowView(j))
			for i := range rows {
				kernel.Set(i, j, 1-gamma*max(0, 2*kernel.At(i, j)-(totals[i]-total)))
			}
		}
	})
	return kernel
}

// excess returns Σ max(aⱼ − bⱼ, 0).
func excess(a, b, scratch, ones []float64) (sum float64) {
	whole := len(a) / simd.Line * simd.Line
	if whole > 0 {
		lines := func(x []float64) simd.Rows { return simd.Rows{Data: x, Stride: simd.Line} }
		simd.Map{Op: simd.Minus, Scale: 1}.Lines(scratch[:whole], lines(a), lines(b))
		simd.Map{Op: simd.AtLeast, Scale: 1}.Lines(scratch[:whole], lines(scratch))
		sum = simd.Dot(scratch[:whole], ones)
	}
	for j := whole; j < len(a); j++ {
		sum += max(a[j]-b[j], 0)
	}
	return sum
}

// tabulate computes the kernel among the rows of x, and makes the trainer look it up from then on.
// It returns the rows to train on, each of which is just its number in the table.
func (t *kernelTrainer) tabulate(ctx context.Context, x *mat.Dense, gamma float64) (*mat.Dense, error) {
	n, _ := x.Dims()
	x = subtract(mat.DenseCopyOf(x), t.center)
	lower := mat.NewDense(n, n, nil)
	err := parallel.Chunks(ctx, n, 64, func(start, end int) error {
		values := t.kernel.against(linalg.Slice(x, 0, end), gamma)(linalg.Slice(x, start, end))
		linalg.Slice(lower, start, end).Copy(values)
		return nil
	})
	lookUp := func(vectors *mat.Dense, _ float64) func(rows *mat.Dense) *mat.Dense {
		return func(rows *mat.Dense) *mat.Dense {
			values := mat.NewDense(rows.RawMatrix().Rows, vectors.RawMatrix().Rows, nil)
			values.Apply(func(i, j int, _ float64) float64 {
				row, vector := int(rows.At(i, 0)), int(vectors.At(j, 0))
				return lower.At(max(row, vector), min(row, vector))
			}, values)
			return values
		}
	}
	t.kernel = Kernel{name: t.kernel.name, against: lookUp, load: loader(lookUp)}
	t.center = []float64{0}
	numbers := mat.NewDense(n, 1, nil)
	numbers.Apply(func(i, _ int, _ float64) float64 { return float64(i) }, numbers)
	return numbers, err
}

// loader is Kernel.load for a kernel that has no faster way.
func loader(against kernelAgainst) func(*kernelCache, *mat.Dense, []int, []float64, float64, int) {
	return func(cache *kernelCache, x *mat.Dense, rows []int, center []float64, gamma float64, maxEntries int) {
		points := subtract(linalg.Rows(x, rows), center)
		cache.reset(len(rows), maxEntries)
		cache.compute = func(missing []int) {
			values := against(points, gamma)(linalg.Rows(points, missing))
			for i, row := range missing {
				copy(cache.row(row), values.RawRowView(i))
				cache.row(row)[row] = 1
			}
		}
	}
}
