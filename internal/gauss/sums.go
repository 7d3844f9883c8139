package gauss

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// productSum gathers K·v.
type productSum struct {
	n, width int
	v        simd.Rows
	direct   simd.Rows // from the blocks
	mirrored tiled     // from their transposes, as vᵀ·block, which wastes no lanes on a thin v
}

func (k *Kernel) newProductSum(v *mat.Dense) *productSum {
	_, width := v.Dims()
	p := &productSum{k.n, width, newPadded(k.n, width), newPadded(k.n, width), newTiled(k.n, width)}
	simd.Pack(p.v, k.n, width, linalg.Strided(v))
	return p
}

func (p *productSum) add(b block) {
	simd.Product(simd.Add, b.rows, p.v.Stride, b.columns, b.values.Strided(), p.v.From(b.j*Tile, 0),
		p.direct.From(b.i*Tile, 0))
	if b.i != b.j {
		simd.Product(simd.Add, p.width, b.values.Stride, b.rows, p.v.From(b.i*Tile, 0).Strided().T(), b.values,
			p.mirrored.tile(b.j))
	}
}

func (p *productSum) result() *mat.Dense {
	product := mat.NewDense(p.n, p.width, nil)
	eachTile(p.n, func(tile, start, end int) {
		mirrored := p.mirrored.tile(tile).Data
		for i := start; i < end; i++ {
			row := product.RawRowView(i)
			for c, v := range p.direct.Row(i, p.width) {
				row[c] = v + mirrored[c*Tile+i-start]
			}
		}
	})
	return product
}

// wideSum is productSum for a v whose rows nearly fill their vectors.
type wideSum struct{ v, total simd.Rows }

func (s wideSum) add(b block) {
	i, j, values := b.i*Tile, b.j*Tile, b.values.Strided()
	simd.Product(simd.Add, b.rows, s.total.Stride, b.columns, values, s.v.From(j, 0), s.total.From(i, 0))
	if i != j {
		simd.Product(simd.Add, b.columns, s.total.Stride, b.rows, values.T(), s.v.From(i, 0), s.total.From(j, 0))
	}
}

// gradientSum gathers W·[u, 1] for Wᵢⱼ = Kᵢⱼ (aᵢ·bⱼ). It overwrites the block with W, so it comes last.
type gradientSum struct {
	kernel  *Kernel
	a       simd.Strided
	b       tiled
	moments wideSum
}

func (k *Kernel) newGradientSum(a, b *mat.Dense) *gradientSum {
	return &gradientSum{k, linalg.Strided(a), tiledCopy(b), wideSum{k.left, newPadded(k.n, k.dims+1)}}
}

func (g *gradientSum) add(b block) {
	simd.Product(simd.Scale, b.rows, b.values.Stride, g.b.columns, g.a.From(b.i*Tile, 0), g.b.tile(b.j), b.values)
	g.moments.add(b)
}

func (g *gradientSum) result() Gradient {
	return g.kernel.gradientFrom(g.moments.total, func(int) float64 { return 1 })
}

// gradientFrom takes row i of W·[u, 1] as weight(i) times that of sums, and gives ∂/∂xᵢ = (2/σ) Σⱼ Wᵢⱼ (uⱼ − uᵢ).
// K depends on x/σ alone, so ∂/∂σ = −2 Σᵢ uᵢ·∂/∂xᵢ.
func (k *Kernel) gradientFrom(sums simd.Rows, weight func(i int) float64) Gradient {
	x, bySigma := mat.NewDense(k.n, k.dims, nil), make([]float64, tileCount(k.n))
	eachTile(k.n, func(tile, start, end int) {
		total := 0.0
		for i := start; i < end; i++ {
			row, moments, u := x.RawRowView(i), sums.Row(i, k.dims+1), k.left.Row(i, k.dims)
			scale := 2 / k.sigma * weight(i)
			for d := range row {
				row[d] = scale * (moments[d] - moments[k.dims]*u[d])
			}
			total -= 2 * simd.Dot(u, row)
		}
		bySigma[tile] = total
	})
	return Gradient{x, floats.Sum(bySigma)}
}
