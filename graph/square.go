package graph

import (
	"fmt"

	"github.com/itdl-go/itdl/internal/memory"
)

// manySamples is the N from which an N×N matrix is worth a word: it takes 32 MB.
const manySamples = 2000

const useStrips = "graph.Strips computes a pairwise formula in linear memory (see docs/objectives.md)"

// checkSquares notes the N×N matrices of a program, and refuses those that would not fit in memory.
func (p *Program) checkSquares() error {
	samples, _ := p.signals.Dims()
	count := 0
	for node := range p.gradient.machine.stepOf {
		rows, columns := (Expr{node: node}).Dims()
		if rows == samples && columns == samples && node != p.gradient.g.signals.node {
			count++
		}
	}
	if count == 0 || samples < manySamples {
		return nil
	}
	what := fmt.Sprintf("the formula holds %d matrices of %d×%d", count, samples, samples)
	bytes := memory.Floats(count, samples, samples)
	if err := memory.Check(what+", and so", 2*bytes); err != nil { // The last run's are not yet collected.
		return fmt.Errorf("%w; %s", err, useStrips)
	}
	p.addNote(fmt.Sprintf("%s, which take %s; %s", what, memory.Size(bytes), useStrips))
	return nil
}
