package selection

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
)

// fisher is the term that SRSC adds to reconstruction: the scatter between the classes over that within
// them, of the residuals' products with the atom. The scatter within has a floor of 10⁻⁶ of a feature's mean scatter.
type fisher struct{}

func (fisher) Name() string { return "fisher" }

func (f fisher) Start(task *Task) (Scorer, error) { return task.start(needs{labels: true}, f.begin) }

func (fisher) begin(task *Task) (Scorer, error) {
	// The scatters are the energies of two sets of signals: the deviations from the class means, and those means,
	// weighted.
	rows, features := task.Signals.Dims()
	members, deviations := stratify.Members(task.Labels), linalg.Centered(task.Signals)
	floor := cmp.Or(1e-6*floats.Sum(linalg.SquaredNorms(deviations))/float64(features), 1)
	means := mat.NewDense(len(members), features, nil)
	for class, own := range members {
		mean := means.RawRowView(class)
		for _, i := range own {
			simd.Axpy(1/float64(len(own)), deviations.RawRowView(i), mean)
		}
		for _, i := range own {
			simd.Axpy(-1, mean, deviations.RawRowView(i))
		}
		floats.Scale(math.Sqrt(float64(len(own))), mean)
	}
	within := &restEnergies{task: &Task{Signals: deviations, Rows: stratify.Complement(nil, rows), span: task.span}}
	return func(ctx context.Context, _ []int, gains []float64) error {
		if err := within.advance(ctx); err != nil {
			return err
		}
		between := linalg.SquaredNorms(linalg.Mul(task.span.rests, means.T()))
		for _, k := range task.span.outside() {
			gains[k] = between[k] / max(within.values[k], floor*task.span.squares[k])
		}
		return nil
	}, nil
}
