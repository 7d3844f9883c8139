package classify

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/store"
)

const (
	linearSearchRows = 15000 // the most that the search for C looks at
	roughTolerance   = 1e-2  // enough to rank values of C, or to start the next
	roughSteps       = 20
	finalTolerance   = 1e-12
	finalSteps       = 500
)

// LinearSVM gives class c the score Weights[c]·x + Bias[c]. Its JSON is part of the model format.
type LinearSVM struct {
	Classes int     `json:"classes"`
	C       float64 `json:"c,omitzero"`
	Findings
	Weights store.Matrix `json:"weights"`
	Bias    []float64    `json:"bias"`
}

// FitLinear trains one machine for each class against the rest, as LIBLINEAR's -s 2 -B 1 does.
// The bias is penalised like a weight, so it serves best on rows near the origin and of about unit length.
func FitLinear(ctx context.Context, data Samples, settings Settings) (*LinearSVM, error) {
	whole, err := newSpace(ctx, data)
	if err != nil {
		return nil, err
	}
	model := &LinearSVM{Classes: data.Classes, C: settings.C}
	variance, mean := data.Variance(), linalg.ColumnMeans(data.X)
	offset := simd.Dot(mean, mean)
	if whole.gram != nil && variance < 1e-12*(1+offset) || variance < 1e-12*offset {
		model.Warnings = append(model.Warnings,
			"the rows differ so little that rounding may spoil the linear SVM: centre and scale the features")
	}
	trainer := linearTrainer{
		costs: costGrid(variance, offset),
		meter: &meter{total: data.Classes, report: settings.Progress},
	}
	if model.C == 0 {
		subset, searched := data.atMost(linearSearchRows, settings.Seed), whole
		if subset.X != data.X {
			searched, err = newSpace(ctx, subset)
			if err != nil {
				return nil, err
			}
		}
		if err := trainer.chooseC(ctx, searched, subset, subset.folds(settings.Seed), model); err != nil {
			return nil, err
		}
		trainer.meter.leave(data.Classes)
	}
	return model, trainer.train(ctx, whole, data, model, finalSteps)
}

// costGrid rises by fours from 1/16 to 4⁹ over the variance, and further
// if the penalty on the bias would still be felt there. The offset is ‖mean‖².
func costGrid(variance, offset float64) []float64 {
	top := max(math.Pow(4, 9)/variance, 16*(1+offset/variance))
	var costs []float64
	for c := 1 / (16 * variance); c <= top && len(costs) < 32; c *= 4 {
		costs = append(costs, c)
	}
	return costs
}

type linearTrainer struct {
	costs      []float64
	meter      *meter
	workspaces pool[workspace]
}

// workspace returns memory to put back in the pool after use.
func (t *linearTrainer) workspace() *workspace {
	w := t.workspaces.get()
	w.counted = nil
	return w
}

// chooseC follows the grid upwards, each solution starting the next, until validation has clearly peaked.
func (t *linearTrainer) chooseC(ctx context.Context, s *space, data Samples, folds [][]int, model *LinearSVM) error {
	model.C = t.costs[4] // stands if no row can be held out
	var machines []*machine
	for _, held := range folds {
		for class := range data.Classes {
			machines = append(machines, newMachine(s, data.Labels, class, held))
		}
	}
	t.meter.total += len(t.costs) * len(machines)
	var best, previous score
	trailing := 0
	for _, c := range t.costs {
		if len(folds) == 0 || trailing == 2 {
			break
		}
		err := parallel.Try(ctx, len(machines), func(i int) error {
			w := t.workspace()
			defer t.workspaces.put(w)
			defer t.meter.step()
			_, err := machines[i].minimize(ctx, w, c, roughTolerance, roughSteps)
			return err
		})
		if err != nil {
			return err
		}
		result := scoreMachines(machines, data, folds)
		if result.beats(best) {
			best, model.C = result, c
		}
		trailing++
		if !result.clearlyTrails(best) || result.loss < previous.loss {
			trailing = 0
		}
		previous = result
	}
	model.record(best)
	return nil
}

// scoreMachines scores each fold's machines on the rows that they hold out.
func scoreMachines(machines []*machine, data Samples, folds [][]int) score {
	var result score
	outputs := make([]float64, data.Classes)
	for fold, held := range folds {
		for _, row := range held {
			for class := range outputs {
				outputs[class] = machines[fold*data.Classes+class].outputs[row]
				slack := max(0, 1+outputs[class])
				if class == data.Labels[row] {
					slack = max(0, 1-outputs[class])
				}
				result.loss += data.Weights[row] * slack * slack
			}
			result.count(data, row, floats.MaxIdx(outputs))
		}
	}
	return result
}

// train fills in the model's weights for its C.
func (t *linearTrainer) train(ctx context.Context, s *space, data Samples, model *LinearSVM, maxSteps int) error {
	features := data.features()
	model.Weights = store.Matrix{Dense: mat.NewDense(data.Classes, features, nil)}
	model.Bias = make([]float64, data.Classes)
	converged := make([]bool, data.Classes)
	err := parallel.Try(ctx, data.Classes, func(class int) (err error) {
		m, w := newMachine(s, data.Labels, class, nil), t.workspace()
		defer t.workspaces.put(w)
		defer t.meter.step()
		// At a large C, Newton's steps from afar are short: approach through smaller values.
		for i := 2; i < len(t.costs) && 4*t.costs[i] < model.C; i += 2 {
			if _, err := m.minimize(ctx, w, t.costs[i], roughTolerance, roughSteps); err != nil {
				return err
			}
		}
		converged[class], err = m.minimize(ctx, w, model.C, finalTolerance, maxSteps)
		weights := s.weights(m.plane)
		model.Weights.SetRow(class, weights[:features])
		model.Bias[class] = weights[features]
		return err
	})
	model.warnUnconverged(converged, "linear", maxSteps, model.C)
	return err
}
