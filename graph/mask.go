package graph

import "github.com/itdl-go/itdl/internal/simd"

// Less is a mask: 1 where e < b and 0 elsewhere, repeated to fit as in [Expr.Add]. It carries no gradient.
func (e Expr) Less(b Expr) Expr { return e.binary("Less", simd.Less, nil, b, nil) }

// Greater is the mask of e > b.
func (e Expr) Greater(b Expr) Expr { return b.Less(e) }

// not turns a mask over.
func (e Expr) not() Expr { return e.Scale(-1).AddConst(1) }

// Where is e where the mask is not 0, and a constant elsewhere. That may be infinite,
// to keep entries out of [Expr.RowMin], [Expr.RowMax] or [Expr.RowLogSumExp].
func (e Expr) Where(mask Expr, otherwise float64) Expr {
	return e.broadcast("Where", mask, func(a, mask Expr) Expr {
		p := entrywise("Where", simd.Map{Op: simd.Where, Scale: 1, Fill: otherwise}, a, func(_, upstream Expr) []Expr {
			return []Expr{upstream.Where(mask, 0), {}}
		})
		p.constants = []int{1}
		return p.apply(a, mask)
	})
}
