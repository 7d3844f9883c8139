package features

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/guard"
	"github.com/itdl-go/itdl/internal/knownanswer"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/parameter"
	"github.com/itdl-go/itdl/internal/store"
)

var registry = parameter.NewRegistry("step", "features.Register",
	func(k *kind) parameter.Tuning { return parameter.Tuning{Base: k.name, Declared: k.parameters} },
	&randomKind, &pcaKind, &whitenKind, &unitKind, &logKind, &grayKind, &deslantKind, &hogKind, &siftKind,
)

// Step is a feature step of your own. Only Name and Transform are required.
type Step struct {
	// Name is what [Parse] and --features call it.
	Name string
	// Parameters follow the name after colons, as in "mine:power=2".
	Parameters []Parameter
	// NeedsImage refuses rows that are not images.
	NeedsImage bool
	// Outputs is the width of the result, which is then no image. Default: the result has the shape of the input.
	Outputs func(in Input) int
	// Learn returns the matrices that Transform needs, by name, and a model saves them. It gets all the
	// training rows, which it must not change, and no labels. Default: there is nothing to learn.
	Learn func(ctx context.Context, in Input, x *mat.Dense) (Learned, error)
	// Transform fills dst, which starts as zeros, from one row. It may be called from several goroutines at once.
	Transform func(in Input, dst, row []float64)
}

// Parameter is a setting of a [Step]: a number from Min to Max, or else one of Words, whose value is its index.
// It also has a Name and a Default, and Whole refuses fractions.
type Parameter = parameter.Parameter

// Learned is the matrices that a [Step] has learned, by name.
type Learned map[string]*mat.Dense

// Input is what a [Step] knows of its place in a pipeline.
type Input struct {
	// Features is the width of a row. Width and Height are its shape as an image, or 0.
	Features, Width, Height int
	// Channels is 1 for a grey image and 0 for no image. It is 3 for planes of red, green and blue, one after another.
	Channels int
	// Values has each parameter's value, by name.
	Values map[string]float64
	// Seed must fix every random draw in Learn.
	Seed uint64
	// Learned is what Learn returned. Only Transform finds it set.
	Learned Learned
}

// Register makes steps known to [Parse] and [Names], and so to the command line and to saved models:
//
//	func main() {
//		features.Register(mine)
//		cli.Main()
//	}
//
// A model holds only a step's name and what it learned, so a program must register the step before it loads the model.
// Register panics if a step has no Transform, if its name is taken or unfit for a command line, or if a default
// is out of its range: those are mistakes in the program.
func Register(steps ...Step) {
	for _, s := range steps {
		if s.Transform == nil || s.Name == "none" {
			panic(fmt.Sprintf("features.Register: the step %q needs a Transform, and a name other than none", s.Name))
		}
		registry.Add(s.kind())
	}
}

// Names lists the built-in steps, and then the registered ones.
func Names() []string { return registry.Names() }

// knownAnswerName is the learned matrix with a step's result for madeUpRow: see package knownanswer.
const knownAnswerName = "itdl.witness"

func (own Step) kind() *kind {
	return &kind{
		name: own.Name, parameters: slices.Clone(own.Parameters),
		needsImage: own.NeedsImage, needsAllRows: own.Learn != nil,
		outline: own.outline, learn: own.learn, build: own.build,
	}
}

func (s *step) input() Input {
	in := Input{
		Features: s.in.features,
		Width:    s.in.width,
		Height:   s.in.height,
		Values:   maps.Clone(s.values),
		Seed:     s.seed,
	}
	in.Channels = s.in.channels()
	in.Learned = Learned{}
	for name, matrix := range s.learned {
		if name != knownAnswerName {
			in.Learned[name] = matrix.Dense
		}
	}
	return in
}

func (own Step) outline(s *step, _ int) (shape, error) {
	for _, p := range own.Parameters {
		settle(s, p.Name, p.Default)
	}
	if own.Outputs == nil {
		return s.in, nil
	}
	width, err := guard.Call(func() (int, error) { return own.Outputs(s.input()), nil })
	if err != nil {
		return shape{}, err
	}
	if width < 1 {
		return shape{}, fmt.Errorf("it gives %d features", width)
	}
	return checkedWidth(width)
}

func (own Step) learn(ctx context.Context, s *step, training source) error {
	if own.Learn != nil {
		x, err := training.whole(ctx)
		if err != nil {
			return err
		}
		learned, err := guard.Call(func() (Learned, error) { return own.Learn(ctx, s.input(), x) })
		if err != nil {
			return err
		}
		for name, matrix := range learned {
			checked, err := linalg.Checked(fmt.Sprintf("the learned matrix %q", name), matrix)
			if err != nil {
				return err
			}
			s.keep(name, mat.DenseCopyOf(checked)) // It may be a view of the rows, which scaling overwrites.
		}
	}
	answer, err := knownanswer.Record(own.stage(s).applyFinite, madeUpRow(s.in.features))
	if err != nil {
		return err
	}
	s.keep(knownAnswerName, answer.Output.Dense)
	return nil
}

func (own Step) build(s *step) (stage, error) {
	output, err := s.recall(knownAnswerName, 1, s.out.features)
	if err != nil {
		return nil, err
	}
	input := mat.NewDense(1, s.in.features, madeUpRow(s.in.features))
	answer := knownanswer.Pair{Input: store.Matrix{Dense: input}, Output: store.Matrix{Dense: output}}
	built := own.stage(s)
	err = answer.Check(built.applyFinite, 1e-6) // The row is near 1, and its features may all be near 0.
	if errors.Is(err, knownanswer.ErrChanged) {
		return nil, fmt.Errorf("%w, so its Transform has changed or is random", err)
	}
	return built, err
}

// madeUpRow has fixed values between 0 and 1, so a file need not hold it.
func madeUpRow(features int) []float64 {
	row := make([]float64, features)
	for j := range row {
		row[j] = float64(1+j*j%7) / 8
	}
	return row
}

// ownStage is a fitted Step.
type ownStage struct {
	transform func(in Input, dst, row []float64)
	in        Input
	width     int
}

func (own Step) stage(s *step) ownStage { return ownStage{own.Transform, s.input(), s.out.features} }

func (o ownStage) outputs() int { return o.width }

func (o ownStage) apply(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	rows, _ := x.Dims()
	result := mat.NewDense(rows, o.width, nil)
	return result, parallel.Try(ctx, rows, func(i int) error {
		return guard.Run(func() { o.transform(o.in, result.RawRowView(i), x.RawRowView(i)) })
	})
}

// applyFinite is apply with 0 for a result that is not finite, which a file cannot hold.
func (o ownStage) applyFinite(x *mat.Dense) (*mat.Dense, error) {
	result, err := o.apply(context.Background(), x)
	result.Apply(func(_, _ int, v float64) float64 {
		if !linalg.IsFinite(v) {
			return 0
		}
		return v
	}, result)
	return result, err
}
