package features

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Settings configure [Fit].
type Settings struct {
	// Width and Height are the shape of a row as an image. By default rows are not images.
	// A row of Width×Height values is grey. One of three times as many is in colour: a plane
	// of red, then one of green and one of blue, as package dataset lays them out.
	Width, Height int
	// Seed draws random projections and the samples behind a codebook. The default is 0.
	Seed uint64
	// Progress, if not nil, is called as rows pass through the steps.
	// Calls never overlap, and the last has done = total.
	Progress func(done, total int)
}

// Pipeline is a fitted list of steps, made by [Fit] or read from JSON. It is safe for concurrent use.
type Pipeline struct {
	in, out shape
	steps   []*step
	stages  []stage
}

var (
	errEmpty    = errors.New("features: the matrix is empty")
	errUnfitted = errors.New("features: the pipeline has not been fitted")
)

// Fit learns the steps from the rows of x. It also returns those rows
// transformed, exactly as [Pipeline.Transform] would give them.
func Fit(ctx context.Context, spec Spec, x mat.Matrix, settings Settings) (*Pipeline, *mat.Dense, error) {
	if linalg.IsEmpty(x) {
		return nil, nil, errEmpty
	}
	rows, columns := x.Dims()
	in := shape{columns, settings.Width, settings.Height}
	steps, out, err := spec.plan(in, rows)
	if err != nil {
		return nil, nil, err
	}
	f := fitting{base: x, total: rows * max(1, len(steps)), progress: settings.Progress}
	f.advance(0)
	for i, s := range steps {
		s.seed = rand.NewPCG(settings.Seed, uint64(i)).Uint64() >> 11 // 53 bits survive any JSON reader
		if err := f.add(ctx, s); err != nil {
			return nil, nil, fmt.Errorf("features: %s: %w", s.name, err)
		}
	}
	remaining := (f.total - f.done) / rows
	transformed, err := f.training().collect(ctx, func(n int) { f.advance(n * remaining) })
	if err != nil {
		return nil, nil, fmt.Errorf("features: %w", err)
	}
	return &Pipeline{in, out, steps, f.stages}, transformed, nil
}

// fitting is the state of Fit. It puts off applying a stage until a step needs
// all the rows, so that no image-sized result is ever held for all of them.
type fitting struct {
	stages  []stage
	base    mat.Matrix // the training rows after the first `applied` stages
	applied int

	done, total int // in rows × steps
	progress    func(done, total int)
}

func (f *fitting) training() source { return source{f.base, f.stages[f.applied:]} }

func (f *fitting) advance(n int) {
	f.done += n
	if f.progress != nil {
		f.progress(f.done, f.total)
	}
}

func (f *fitting) add(ctx context.Context, s *step) error {
	if s.needsAllRows {
		if err := f.catchUp(ctx); err != nil {
			return err
		}
	}
	if s.learn != nil {
		if err := s.learn(ctx, s, f.training()); err != nil {
			return err
		}
	}
	next, err := s.build(s)
	if err != nil {
		return err
	}
	f.stages = appendStage(f.stages, next)
	return nil
}

// catchUp applies the waiting stages, except a last linear one, which the next may be folded into.
func (f *fitting) catchUp(ctx context.Context) error {
	end := len(f.stages)
	if lastAffine(f.stages) != nil {
		end--
	}
	waiting := f.stages[f.applied:end]
	if len(waiting) == 0 {
		return nil
	}
	base, err := source{f.base, waiting}.collect(ctx, func(n int) { f.advance(n * len(waiting)) })
	f.base, f.applied = base, end
	return err
}

// Transform applies the steps to the rows of x. A row's result does not depend on the other rows.
func (p *Pipeline) Transform(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	if p.Inputs() == 0 {
		return nil, errUnfitted
	}
	if linalg.IsEmpty(x) {
		return nil, errEmpty
	}
	if _, columns := x.Dims(); columns != p.Inputs() {
		return nil, fmt.Errorf("features: the rows have %d features, but the pipeline was fitted on %d",
			columns, p.Inputs())
	}
	transformed, err := source{x, p.stages}.collect(ctx, nil)
	if err != nil {
		return nil, fmt.Errorf("features: %w", err)
	}
	return transformed, nil
}

// Inputs returns the width of the rows that Transform takes.
func (p *Pipeline) Inputs() int { return p.in.features }

// Outputs returns the width of the rows that Transform returns.
func (p *Pipeline) Outputs() int { return p.out.features }

// Spec returns the steps with every default filled in.
func (p *Pipeline) Spec() Spec {
	texts := make([]string, len(p.steps))
	for i, s := range p.steps {
		texts[i] = s.String()
	}
	return Spec{strings.Join(texts, ",")}
}
