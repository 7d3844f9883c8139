package graph

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/itdl-go/itdl/internal/simd"
)

// buffers holds the memory of values that are no longer needed, by length. A formula's N×N temporaries
// then take only as much as is alive at once, and a later run allocates nothing for them.
type buffers map[int][][]float64

// take returns a slice that holds anything.
func (b buffers) take(length int) []float64 {
	free := b[length]
	if len(free) == 0 {
		return make([]float64, length)
	}
	b[length] = free[:len(free)-1]
	return free[len(free)-1]
}

func (b buffers) matrix(rows, columns int) *mat.Dense {
	return mat.NewDense(rows, columns, b.take(rows*columns))
}

func (b buffers) give(entries []float64) { b[len(entries)] = append(b[len(entries)], entries) }

// isMatrixSum finds the additions with which Gorgonia gathers a matrix's gradient.
func isMatrixSum(node *gorgonia.Node) bool {
	if node.Op() == nil || node.Dims() != 2 || fmt.Sprint(node.Op()) != "+ false" {
		return false
	}
	for _, operand := range operands(node) {
		if operand.Dims() != 2 || operand.Shape().TotalSize() != node.Shape().TotalSize() {
			return false
		}
	}
	return true
}

// sum is what Gorgonia's own addition gives, on the vector kernels.
func (b buffers) sum(node *gorgonia.Node, inputs []gorgonia.Value) (gorgonia.Value, error) {
	var terms [2][]float64
	for i, input := range inputs {
		term, err := toMatrix(input, Expr{node: node})
		if err != nil {
			return nil, err
		}
		terms[i] = term.RawMatrix().Data
	}
	entries := b.take(len(terms[0]))
	simd.Map{Op: simd.Plus, Scale: 1}.Apply(entries, terms[0], terms[1])
	return tensor.New(tensor.WithShape(node.Shape()...), tensor.WithBacking(entries)), nil
}
