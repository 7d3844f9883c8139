package graph

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// smallOrder is the size up to which gonum's solver is as quick as any. It is the Dense engine's at every size.
const smallOrder = 64

func (e Expr) isWorthFactorizing() bool {
	rows, _ := e.Dims()
	return e.g.engine == Fused && rows > smallOrder
}

func singularIn(operation string) error {
	return fmt.Errorf("%w: %s met a singular matrix", ErrNotFinite, operation)
}

// Solve is e⁻¹·b for a square e. (gorgonia.Inverse works entry by entry.) One factorisation serves every Solve and
// LogDet of the same e, and their gradients. It is Cholesky's if e is symmetric and positive definite.
// With S the solution, ∂b = e⁻ᵀ·G and ∂e = −∂b·Sᵀ.
func (e Expr) Solve(b Expr) Expr {
	return e.then(func() Expr {
		rows, columns := b.Dims()
		if eRows, eColumns := e.Dims(); eRows != rows || eColumns != rows {
			return e.misfit("Solve", b)
		}
		if e.isWorthFactorizing() {
			return e.factorized("Solve").solve(b)
		}
		return primitive{
			name: "Solve", shape: shape{rows, columns},
			forward: func(in []*mat.Dense) (*mat.Dense, error) {
				var solution mat.Dense
				if solution.Solve(in[0], in[1]) != nil {
					return nil, singularIn("Solve")
				}
				return &solution, nil
			},
			backward: func(solution, upstream Expr) []Expr {
				byB := e.T().Solve(upstream)
				return []Expr{byB.Mul(solution.T()).Scale(-1), byB}
			},
		}.apply(e, b)
	}, b)
}

// LogDet is the scalar log |det e| of a square e, whose gradient is e⁻ᵀ.
func (e Expr) LogDet() Expr {
	return e.square("LogDet", func(rows int) Expr {
		if e.isWorthFactorizing() {
			return e.factorized("LogDet").logDet()
		}
		return primitive{
			name: "LogDet", shape: scalarShape,
			forward: func(in []*mat.Dense) (*mat.Dense, error) {
				value, _ := mat.LogDet(in[0])
				if math.IsInf(value, 0) {
					return nil, singularIn("LogDet")
				}
				return mat.NewDense(1, 1, []float64{value}), nil
			},
			backward: func(_, upstream Expr) []Expr {
				return []Expr{e.T().Solve(e.g.Identity(rows)).MulElem(upstream)}
			},
		}.apply(e)
	})
}

// factorization is a matrix's factors. They are a node of their own, so the machine frees them after their last use.
type factorization struct {
	matrix, packed Expr
	swaps          []int // of the last run's LU factors, or nil if it found Cholesky's
}

// factorized names the operation that an error blames.
func (e Expr) factorized(operation string) *factorization {
	if known := e.g.factorizations[e.node]; known != nil {
		return known
	}
	f := &factorization{matrix: e}
	f.packed = primitive{name: operation, shape: matrixShape(e), fill: func(packed *mat.Dense, in []*mat.Dense) error {
		f.swaps = nil
		packed.Copy(in[0])
		if linalg.IsSymmetric(packed) {
			if _, ok := linalg.NewCholesky(packed); ok {
				return nil
			}
			packed.Copy(in[0])
		}
		lu, ok := linalg.NewLU(packed)
		f.swaps = lu.Swaps
		if !ok && linalg.FirstNonFinite(linalg.Entries(in[0])) < 0 { // What made it not finite is blamed later.
			return singularIn(operation)
		}
		return nil
	}}.apply(e)
	e.g.factorizations[e.node] = f
	return f
}

// substitute overwrites b with the matrix's inverse, or its transpose's, times b.
func (f *factorization) substitute(packed, b *mat.Dense, transposed bool) {
	switch lu := (linalg.LU{Packed: packed, Swaps: f.swaps}); {
	case f.swaps == nil:
		linalg.Cholesky{U: packed}.Solve(b)
	case transposed:
		lu.SolveTransposed(b)
	default:
		lu.Solve(b)
	}
}

func (f *factorization) solve(b Expr) Expr {
	substitution := func(transposed bool) primitive {
		return primitive{name: "Solve", shape: matrixShape(b), fill: func(solution *mat.Dense, in []*mat.Dense) error {
			solution.Copy(in[1])
			f.substitute(in[0], solution, transposed)
			return nil
		}}
	}
	p := substitution(false)
	p.constants = []int{0}
	p.backward = func(solution, upstream Expr) []Expr {
		byB := substitution(true).apply(f.packed, upstream)
		return []Expr{{}, byB, byB.Scale(-1).Mul(solution.T())}
	}
	return p.apply(f.packed, b, f.matrix)
}

func (f *factorization) logDet() Expr {
	return primitive{
		name: "LogDet", shape: scalarShape, constants: []int{0},
		fill: func(value *mat.Dense, in []*mat.Dense) error {
			if f.swaps == nil {
				value.Set(0, 0, linalg.Cholesky{U: in[0]}.LogDet())
			} else {
				value.Set(0, 0, linalg.LU{Packed: in[0], Swaps: f.swaps}.LogDet())
			}
			return nil
		},
		backward: func(_, upstream Expr) []Expr { return []Expr{{}, f.scaledInverseT(upstream)} },
	}.apply(f.packed, f.matrix)
}

// scaledInverseT is the scalar times the matrix's inverse, transposed.
func (f *factorization) scaledInverseT(scale Expr) Expr {
	g := f.matrix.g
	return primitive{
		name:  "inverse",
		shape: matrixShape(f.matrix),
		fill: func(inverse *mat.Dense, in []*mat.Dense) error {
			n, _ := inverse.Dims()
			if f.swaps == nil {
				scratch := g.buffers.take(n * n)
				linalg.Cholesky{U: in[0]}.InverseTo(inverse, mat.NewDense(n, n, scratch))
				g.buffers.give(scratch)
			} else {
				inverse.Copy(mat.NewDiagDense(n, ones(n)))
				f.substitute(in[0], inverse, true)
			}
			floats.Scale(in[1].At(0, 0), linalg.Entries(inverse))
			return nil
		},
	}.apply(f.packed, scale)
}

// AddDiagonal is e + ridge·I, for a square e and a scalar ridge.
// Unlike a sum with [Graph.Identity], it holds no second matrix.
func (e Expr) AddDiagonal(ridge Expr) Expr {
	return e.then(func() Expr {
		return e.square("AddDiagonal", func(n int) Expr {
			if !ridge.isSingle() {
				return e.misfit("AddDiagonal", ridge)
			}
			if e.g.engine == Dense {
				return e.Add(e.g.Identity(n).MulElem(ridge))
			}
			trace := primitive{
				name:  "AddDiagonal",
				shape: scalarShape,
				fill: func(sum *mat.Dense, in []*mat.Dense) error {
					sum.Set(0, 0, in[0].Trace())
					return nil
				},
			}
			return primitive{
				name: "AddDiagonal", shape: matrixShape(e),
				fill: func(sum *mat.Dense, in []*mat.Dense) error {
					sum.Copy(in[0])
					for i := range n {
						sum.RawRowView(i)[i] += in[1].At(0, 0)
					}
					return nil
				},
				backward: func(_, upstream Expr) []Expr { return []Expr{upstream, trace.apply(upstream)} },
			}.apply(e, ridge)
		})
	}, ridge)
}
