package train

import (
	"fmt"
	"maps"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/update"
)

// encoderStart is what a set with an encoder held before the update.
type encoderStart struct {
	Atoms   store.Matrix `json:"atoms"`
	Phi     store.Matrix `json:"phi"`
	Learned learned      `json:"learned,omitempty"`
}

// startAtoms gives the selected sets the Φ that they have without an update.
func startAtoms(j *job, signals *samples, selected atomSets) (atomSets, error) {
	if j.Encoder.Formula() == nil {
		return selected.beforeUpdate()
	}
	set := selected.orUnselected()[0]
	start, err := update.Start(set.problem(j, signals), update.Settings{Encoder: j.Encoder, Seed: j.Seed})
	if err != nil { // The review has passed its formula, so the encoder does not suit these signals.
		return nil, configError(fmt.Errorf("choose another --encoder or --scale: %w", err))
	}
	if !j.Encoder.TrainsPhi() {
		maps.Copy(start.Learned, objectivesStart(j, signals, start.Learned))
	}
	set.take(start)
	set.Start = &encoderStart{set.Atoms, set.Phi, set.Learned}
	return atomSets{set}, nil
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
	learned, _ := program.Learned(nil, 1)
	return learned
}

// resized cuts the code to the length of the set's, or pads it with zeros.
// The update may change the rank of the responses.
func (s encoderStart) resized(like atomSet) *encoderStart {
	resize := func(m, like store.Matrix) store.Matrix {
		resized := mat.NewDense(like.RawMatrix().Rows, like.RawMatrix().Cols, nil)
		resized.Copy(m.Dense)
		return store.Matrix{Dense: resized}
	}
	return &encoderStart{resize(s.Atoms, like.Atoms), resize(s.Phi, like.Phi), s.Learned}
}
