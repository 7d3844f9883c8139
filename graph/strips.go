package graph

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph/internal/strip"
)

// Strips evaluates a pairwise formula in memory linear in the number of rows.
//
// The formula sees a strip of B of the rows of a against all M rows of b, and returns a few values for each of the B.
// Strips stacks these, so its result has a row for each row of a:
//
//	nearest := graph.Strips(x, x, func(s *graph.Strip) graph.Expr {
//		return s.Distances().Where(s.NotItself(), math.Inf(1)).RowMin()
//	})
//
// The formula may use any operation that treats each row by itself: the entrywise ones, those along a row, and Mul by a
// matrix from outside. A scalar or a row from outside repeats to fit; [Strip.Rows] brings in a matrix with a's rows.
// Gorgonia differentiates the formula by all of these. The Dense engine takes all rows as one strip.
func Strips(a, b Expr, formula func(s *Strip) Expr) Expr {
	return a.then(func() Expr {
		g := a.g
		rows, _ := a.Dims()
		switch columns, _ := b.Dims(); {
		case g.strip != nil:
			return g.failf("Strips: its two sets of rows must come from outside any strip")
		case g.engine == Dense && rows*columns > maxDenseSamples*maxDenseSamples:
			return g.fail(tooManyForDense(max(rows, columns)))
		}
		s := &Strip{a: a, b: b, outer: g, inner: g, built: map[string]Expr{}}
		if g.engine == Fused {
			s.inner = newGraph(Fused)
			s.inner.strip = s
		}
		result := formula(s)
		resultRows, _ := result.Dims()
		switch {
		case result.Err() != nil:
			return g.failf("Strips: %w", result.Err())
		case result.g != s.inner || g.engine == Dense && resultRows != rows:
			return g.failf("Strips: the formula must give a row for each row of its strip")
		case g.engine == Dense:
			return result
		}
		return s.compile(result)
	}, b)
}

// Strip offers the formula of [Strips] its inputs. All but Rows are B×M.
type Strip struct {
	a, b         Expr
	outer, inner *Graph // the same in the Dense engine
	sources      []source
	built        map[string]Expr
}

// source is an expression from outside, as an input of the strip's own graph.
type source struct {
	outer, inner Expr
	shared       bool // every strip sees all of it, and not just its own rows
}

// Rows is the strip's rows of e, which has a row for each row of a.
func (s *Strip) Rows(e Expr) Expr {
	return s.a.then(func() Expr {
		aRows, _ := s.a.Dims()
		if rows, _ := e.Dims(); rows != aRows {
			return s.a.misfit("Strip.Rows", e)
		}
		return s.take(e, false)
	}, e)
}

// InnerProducts is aᵢ·bⱼ.
func (s *Strip) InnerProducts() Expr {
	return s.once("products", func() Expr { return s.against(s.Rows(s.a), s.b) })
}

// SquaredDistances is ‖aᵢ − bⱼ‖².
func (s *Strip) SquaredDistances() Expr {
	return s.once("squared", func() Expr {
		_, dims := s.a.Dims()
		if _, bDims := s.b.Dims(); bDims != dims || s.inner == s.outer { // as plain as can be, or the error
			return s.a.SquaredDistances(s.b)
		}
		centre := s.b.ColumnMeans()
		a, b := lifted(s.a, centre), lifted(s.b, centre)
		if s.a.node == s.b.node {
			a = b
		}
		s.built["norms"] = s.Rows(a).Column(dims + 1)
		return s.against(s.Rows(a).Mul(s.outer.Constant(distanceForm(dims))), b).notNegative()
	})
}

// Distances is ‖aᵢ − bⱼ‖. Where two rows are equal up to rounding, it is 0 and has no gradient.
func (s *Strip) Distances() Expr {
	return s.once("distances", func() Expr {
		if s.inner == s.outer {
			return s.a.Distances(s.b)
		}
		squared := s.SquaredDistances()
		return squared.then(func() Expr { return safeRoot(squared, s.built["norms"]) })
	})
}

// NotItself is the mask of the pairs with i ≠ j, for an a and a b with equally many rows.
func (s *Strip) NotItself() Expr {
	rows, _ := s.a.Dims()
	return s.once("notItself", func() Expr { return s.pairs("NotItself", counting(rows), false) })
}

// pairs is the mask of the pairs whose keys are equal, or else of those whose distinct keys are not.
func (s *Strip) pairs(name string, keys []float64, equal bool) Expr {
	aRows, _ := s.a.Dims()
	if bRows, _ := s.b.Dims(); aRows != len(keys) || bRows != len(keys) {
		return s.inner.failf("%s needs %d rows on both sides, not %d and %d", name, len(keys), aRows, bRows)
	}
	all := s.outer.constant("keys", mat.NewDense(len(keys), 1, keys))
	own := s.Rows(all)
	rows, _ := own.Dims()
	return primitive{
		name: name, shape: shape{rows, len(keys)},
		forward: eachRow(len(keys), func(out []float64, in ...[]float64) {
			for j, key := range keys {
				if (key == in[0][0]) == equal {
					out[j] = 1
				}
			}
		}),
		lower: func(in []*strip.Value) *strip.Value {
			if equal {
				return strip.Match(in[0], keys)
			}
			return strip.NotItself(len(keys))
		},
	}.apply(own)
}

// against is rows·allᵀ, for rows of the strip and a matrix from outside.
func (s *Strip) against(rows, all Expr) Expr {
	_, depth := rows.Dims()
	if _, columns := all.Dims(); columns != depth {
		return s.a.misfit("inner products", s.b)
	}
	if s.inner == s.outer {
		return rows.Mul(all.T())
	}
	return product(factor{rows, false}, factor{s.take(all, true), true})
}

func (s *Strip) once(name string, build func() Expr) Expr {
	if _, done := s.built[name]; !done {
		s.built[name] = build()
	}
	return s.built[name]
}

// ones is a column of ones in the strip.
func (s *Strip) ones() Expr {
	rows, _ := s.a.Dims()
	return s.once("ones", func() Expr { return s.Rows(s.outer.ones(rows, 1)) })
}

// take makes e an input of the strip's graph.
func (s *Strip) take(e Expr, shared bool) Expr {
	if s.inner == s.outer || e.Err() != nil {
		return e
	}
	for _, known := range s.sources {
		if known.outer.node == e.node && known.shared == shared {
			return known.inner
		}
	}
	rows, columns := e.Dims()
	if !shared {
		rows = strip.Height
	}
	inner := s.inner.input(s.inner.uniqueName("source"), rows, columns)
	s.sources = append(s.sources, source{e, inner, shared})
	return inner
}

// isInStripOf says whether e belongs to a strip of the graph g.
func (e Expr) isInStripOf(g *Graph) bool {
	return e.g != nil && e.g.strip != nil && e.g.strip.outer == g
}

// mixesRows is the error of an operation that a strip cannot do.
func mixesRows(operation string) error {
	return fmt.Errorf("%s needs more than one row at a time, so it belongs outside Strips", operation)
}
