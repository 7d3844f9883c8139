package graph

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Custom is a primitive of your own: a Go function and its vector-Jacobian product. Gorgonia composes it with the rest
// of the formula, and finite differences check it like any other.
//
// Both functions get copies of their matrices, in which a scalar is 1×1. They must give the same result for the same
// inputs, and may be called from several goroutines at once.
type Custom struct {
	// Name is what errors call it.
	Name string
	// Rows and Columns are the shape of the result. Default: those of the first input.
	Rows, Columns int
	// Forward computes the result.
	Forward func(inputs []*mat.Dense) (*mat.Dense, error)
	// Backward turns the gradient by the result into the gradient by each input, in that input's shape.
	// A nil matrix stands for zeros.
	Backward func(inputs []*mat.Dense, result, upstream *mat.Dense) ([]*mat.Dense, error)
}

// Apply applies the primitive. It works on whole matrices, so it belongs outside [Strips].
func (c Custom) Apply(first Expr, others ...Expr) Expr {
	c.Name = cmp.Or(c.Name, "Custom")
	inputs := append([]Expr{first}, others...)
	return first.then(func() Expr {
		rows, columns := first.Dims()
		c.Rows, c.Columns = cmp.Or(c.Rows, rows), cmp.Or(c.Columns, columns)
		if c.Forward == nil || c.Backward == nil || min(c.Rows, c.Columns) < 1 {
			return first.g.failf("%s needs a Forward, a Backward and a positive shape", c.Name)
		}
		return primitive{
			name: c.Name, shape: shape{c.Rows, c.Columns}, fill: c.forward,
			backward: func(result, upstream Expr) []Expr { return c.gradients(inputs, result, upstream) },
		}.apply(inputs...)
	}, others...)
}

func (c Custom) forward(output *mat.Dense, in []*mat.Dense) error {
	result, err := c.Forward(copies(in))
	if err == nil {
		err = copyAlike(output, result, "its result")
	}
	if err != nil {
		return fmt.Errorf("%s: %w", c.Name, err)
	}
	return nil
}

// gradients calls Backward once. It lays the results end to end in one row, and cuts that up again.
func (c Custom) gradients(inputs []Expr, result, upstream Expr) (by []Expr) {
	starts := []int{0}
	for i, input := range inputs {
		starts = append(starts, starts[i]+shapeOf(input.node).size())
	}
	all := primitive{name: c.Name, shape: shape{1, starts[len(inputs)]}, fill: c.backward}
	row := all.apply(append(slices.Clone(inputs), result, upstream)...)
	for i := range inputs {
		by = append(by, row.slice(starts[i], starts[i+1]))
	}
	return by
}

func (c Custom) backward(row *mat.Dense, in []*mat.Dense) error {
	count, given := len(in)-2, copies(in)
	gradients, err := c.Backward(given[:count:count], given[count], given[count+1])
	if err == nil && len(gradients) != count {
		err = fmt.Errorf("it gives %d gradients for %d inputs", len(gradients), count)
	}
	row.Zero()
	rest := linalg.Entries(row)
	for i := 0; i < count && err == nil; i++ {
		rows, columns := in[i].Dims()
		if gradients[i] != nil {
			part := mat.NewDense(rows, columns, rest[:rows*columns])
			err = copyAlike(part, gradients[i], fmt.Sprint("its gradient by input ", i+1))
		}
		rest = rest[rows*columns:]
	}
	if err != nil {
		return fmt.Errorf("the Backward of %s: %w", c.Name, err)
	}
	return nil
}

func copies(matrices []*mat.Dense) (copied []*mat.Dense) {
	for _, m := range matrices {
		copied = append(copied, mat.DenseCopyOf(m))
	}
	return copied
}

func copyAlike(to, from *mat.Dense, what string) error {
	rows, columns := to.Dims()
	if linalg.IsEmpty(from) {
		return fmt.Errorf("%s is empty, and must be %d×%d", what, rows, columns)
	}
	if r, c := from.Dims(); r != rows || c != columns {
		return fmt.Errorf("%s is %d×%d, and must be %d×%d", what, r, c, rows, columns)
	}
	to.Copy(from)
	return nil
}
