package objectives

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/graph"
)

// Term is one part of a weighted sum.
type Term struct {
	Weight    float64
	Objective Objective
}

// Sum is Σ weight·objective. It is named as [Parse] would read it, and each term is traced under its own name.
func Sum(terms ...Term) Objective { return sum(slices.Clone(terms)) }

type sum []Term

func (s sum) Build(g *graph.Graph) graph.Expr {
	total := g.Scalar(0)
	for _, term := range s {
		value := term.Objective.Build(g)
		if _, nested := term.Objective.(sum); !nested {
			value = g.Output(cmp.Or(strings.TrimPrefix(term.Objective.Name(), "encoder."), "term"), value)
		}
		total = total.Add(value.Scale(term.Weight))
	}
	return total
}

func (s sum) Name() string { return strings.TrimPrefix(strings.TrimSpace(s.spell(1)), "+ ") }

// spell writes each term with its sign, multiplying nested sums out.
func (s sum) spell(factor float64) string {
	var text strings.Builder
	for _, term := range s {
		weight := factor * term.Weight
		if inner, nested := term.Objective.(sum); nested {
			text.WriteString(inner.spell(weight))
			continue
		}
		if weight < 0 {
			text.WriteString(" - ")
		} else {
			text.WriteString(" + ")
		}
		if math.Abs(weight) != 1 {
			fmt.Fprintf(&text, "%g*", math.Abs(weight))
		}
		if term.Objective != nil { // Build reports a nil one.
			text.WriteString(term.Objective.Name())
		}
	}
	return text.String()
}
