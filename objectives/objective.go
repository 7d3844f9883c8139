// Package objectives holds what the dictionary update maximises.
//
// An objective is a Gorgonia expression of the codes and labels, written with
// package graph. None carries a derivative. [New] makes one from a function, and [Tunable]
// one with parameters. [Sum] and [Parse] combine them, [Check] tests any of them,
// and [Register] brings one to the command line.
package objectives

import (
	"errors"

	"github.com/itdl-go/itdl/graph"
)

var errNil = errors.New("the objective is nil")

// Objective is a scalar to maximise over Φ.
type Objective interface {
	// Name identifies the objective in messages and saved models.
	Name() string
	// Build is its [graph.Formula]. It may be called from several goroutines at once.
	Build(g *graph.Graph) graph.Expr
}

// New names a formula.
func New(name string, formula graph.Formula) Objective { return named{name, formula} }

type named struct {
	name    string
	formula graph.Formula
}

func (n named) Name() string                    { return n.name }
func (n named) Build(g *graph.Graph) graph.Expr { return n.formula(g) }

// tiny keeps a quotient finite when degenerate data makes it 0/0.
const tiny = 1e-100

// faint is the kernel weight of a pseudo-neighbour, which stands in when a sample has no other.
const faint = 1e-12
