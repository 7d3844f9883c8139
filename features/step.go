package features

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/store"
)

// kind defines a sort of step.
type kind struct {
	name       string
	parameters []Parameter // A built-in step has no Default, since its outline settles that by the data.
	needsImage bool
	// needsAllRows says that learn holds every row at once, so the earlier steps' results are worth keeping.
	needsAllRows bool
	// outline settles the parameters and returns the shape of the result. If it is nil, the shape stays.
	outline func(s *step, samples int) (shape, error)
	// learn fills s.learned from the training rows. It is nil if there is nothing to learn.
	learn func(ctx context.Context, s *step, training source) error
	// build checks s.learned, which may come from a file, and returns the transformation.
	build func(s *step) (stage, error)
}

// step is one use of a kind.
type step struct {
	*kind
	values  map[string]float64
	in, out shape
	seed    uint64
	learned map[string]store.Matrix
}

// plan settles the step's parameters and shapes, given the steps before it.
func (s *step) plan(in shape, samples int, earlier []*step) (err error) {
	if s.needsImage && !in.isImage() {
		for _, e := range earlier {
			if e.in.isImage() && !e.out.isImage() {
				return fmt.Errorf("%s needs images, so it cannot follow %s", s.name, e.name)
			}
		}
		return fmt.Errorf("%s needs images: give their shape with --image-size WxH", s.name)
	}
	s.in, s.out = in, in
	if s.outline != nil {
		s.out, err = s.outline(s, samples)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}

func (s *step) keep(name string, m *mat.Dense) {
	if s.learned == nil {
		s.learned = map[string]store.Matrix{}
	}
	s.learned[name] = store.Matrix{Dense: m}
}

func (s *step) recall(name string, rows, columns int) (*mat.Dense, error) {
	if !s.learned[name].Is(rows, columns) {
		return nil, fmt.Errorf("%q must be a %d×%d matrix", name, rows, columns)
	}
	return s.learned[name].Dense, nil
}

// stage is a fitted transformation.
type stage interface {
	outputs() int
	// apply transforms each row of x by itself, and may overwrite x.
	apply(ctx context.Context, x *mat.Dense) (*mat.Dense, error)
}

// rowStage is a stage that works on one row at a time. Dst starts as zeros, and src may be overwritten.
type rowStage struct {
	width     int
	transform func(dst, src []float64)
}

func (r rowStage) outputs() int { return r.width }

func (r rowStage) apply(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	rows, _ := x.Dims()
	result := mat.NewDense(rows, r.width, nil)
	return result, parallel.Try(ctx, rows, func(i int) error {
		r.transform(result.RawRowView(i), x.RawRowView(i))
		return nil
	})
}
