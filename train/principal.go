package train

import (
	"context"
	"maps"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/handover"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/update"
)

// This file has what is special to a Principal encoder, such as columns, which needs no dictionary.

// principalCodes is the default length of its code.
const principalCodes = 64

// learnPrincipal takes the place of the dictionary, the selection and the update.
// Its start costs as much as a few steps, so only a model with baselines has one.
func (d *driver) learnPrincipal(ctx context.Context, signals keyed[*samples], r review) (keyed[atomSets], error) {
	inputs := []stage.Key{signals.key, r.encoder, r.objective}
	start := func() (keyed[atomSets], error) {
		return run(ctx, d, work{name: "start", stage: StageUpdate, unannounced: true}, inputs,
			func(j *job) (atomSets, error) { return startPrincipal(j, signals.value) })
	}
	if d.config.Update.Skip {
		return start()
	}
	updated, err := run(ctx, d, work{name: "update", stage: StageUpdate}, inputs,
		func(j *job) (atomSets, error) {
			blank := atomSets{{Selected: store.Matrix{Dense: blankAtoms(j, signals.value)}}}
			return updateAtoms(ctx, j, signals.value, blank, r.formulaNeeds)
		})
	if err != nil || !d.config.Baselines {
		return updated, err
	}
	started, err := start()
	if err != nil {
		return started, err
	}
	set := updated.value[0]
	set.Start = started.value[0].Start.resized(set.size())
	return keyed[atomSets]{updated.key, atomSets{set}}, nil
}

// blankAtoms only say how long the code may be.
func blankAtoms(j *job, signals *samples) *mat.Dense {
	return mat.NewDense(min(j.Sparsity, signals.count()), signals.features(), nil)
}

func startPrincipal(j *job, signals *samples) (atomSets, error) {
	start, err := update.Start(signals.problem(blankAtoms(j, signals)), update.Settings{Encoder: j.Encoder, Seed: j.Seed})
	if err != nil {
		return nil, err
	}
	atoms, phi := store.Matrix{Dense: start.Atoms}, store.Matrix{Dense: start.Phi}
	maps.Copy(start.Learned, objectivesStart(j, signals, start.Learned))
	learned := newLearned(start.Learned)
	return atomSets{{Atoms: atoms, Phi: phi, Selected: atoms, Learned: learned, Start: &encoderStart{atoms, phi, learned}}}, nil
}

// objectivesStart is where the objective's own matrices begin, since a classifier may read them: the model before
// the update is then the update's very start. It is nil if the objective cannot run, as one that is skipped need not.
func objectivesStart(j *job, signals *samples, encoders graph.Learned) graph.Learned {
	data := firstSetsData(j.Config, signals.atMost(probedSignals, j.Seed))
	data.Learned = encoders
	program, err := graph.Compile(j.Update.Objective.Build, data, 1, graph.Fused)
	if err != nil {
		return nil
	}
	defer program.Close()
	learned, _ := program.Learned(mat.NewDense(1, 1, []float64{1}), 1)
	return learned
}

// resized cuts the code to this length, or pads it with zeros. The update may change the rank of the responses.
func (s encoderStart) resized(length int) *encoderStart {
	atoms := mat.NewDense(length, s.Atoms.RawMatrix().Cols, nil)
	atoms.Copy(s.Atoms.Dense)
	phi := mat.NewDense(s.Phi.RawMatrix().Rows, length, nil)
	phi.Copy(s.Phi.Dense)
	return &encoderStart{store.Matrix{Dense: atoms}, store.Matrix{Dense: phi}, s.Learned}
}

// ColumnWeights says how much each column of the signals matters, from 0 to 1, for a model whose encoder
// learns "log-weights" as columns does. It is nil for any other.
func (m *Model) ColumnWeights() []float64 {
	logs := m.state.Sets[0].Learned["encoder.log-weights"]
	if !logs.Is(1, m.signalWidth()) {
		return nil
	}
	weights := make([]float64, m.signalWidth())
	for j, spread := range m.state.Scaler.Spread {
		if spread > 0 { // A constant column's weight multiplies nothing.
			weights[j] = math.Exp(logs.At(0, j))
		}
	}
	if largest := floats.Max(weights); largest > 0 {
		for j := range weights {
			weights[j] /= largest
		}
	}
	return weights
}

// decoderRow is handover.DecoderMean or handover.DecoderOffset. It is nil unless the encoder is Principal.
func (s *state) decoderRow(name string) []float64 {
	if !s.Settings.Encoder.IsPrincipal() {
		return nil
	}
	return s.Sets[0].Learned[name].RawRowView(0)
}

// fillWithMeans replaces the missing values of a signal.
func (s *state) fillWithMeans(signal []float64) {
	for j, mean := range s.decoderRow(handover.DecoderMean) {
		if math.IsNaN(signal[j]) {
			signal[j] = mean
		}
	}
}
