// Package layer looks into the first layer of a model of patches: its atoms, how much each matters,
// and what excites it.
// It relies on the names under which encoders.Layer saves its matrices and gives its outputs.
package layer

import (
	"context"
	"maps"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/train"
)

// Layer is the first dictionary of a model.
type Layer struct {
	train.Tiles
	model      *train.Model
	dictionary train.Dictionary
}

// First fails unless the model's atoms are square patches.
func First(model *train.Model) (*Layer, bool) {
	tiles, areSquares := model.Tiles()
	return &Layer{tiles, model, model.Dictionaries()[0]}, areSquares
}

// Atoms counts them.
func (l *Layer) Atoms() int { return l.After.RawMatrix().Rows }

// BothSigns has an atom's patch, and then its negative.
func (l *Layer) BothSigns(atom int) *mat.Dense {
	both := linalg.Rows(l.After, []int{atom, atom})
	floats.Scale(-1, both.RawRowView(1))
	return both
}

// IsSearchable reports whether Weights and Search work: the layer is an encoders.Layer on the samples themselves.
func (l *Layer) IsSearchable() bool {
	return l.dictionary.Learned[l.Layer+".thresholds"] != nil && l.model.Config().Features.String() == ""
}

// Weights says how far the codes of some of the samples move when each of the first atoms is silenced,
// relative to the furthest.
func (l *Layer) Weights(ctx context.Context, samples *mat.Dense, atoms int) ([]float64, error) {
	const passes = 1500 // of an image through the encoder, in all
	count, _ := samples.Dims()
	rows := make([]int, min(count, max(8, passes/atoms)))
	for i := range rows {
		rows[i] = i * count / len(rows)
	}
	signals, err := l.model.Signals(ctx, linalg.Rows(samples, rows))
	if err != nil {
		return nil, err
	}
	whole, err := l.encode(signals, l.dictionary.Learned)
	if err != nil {
		return nil, err
	}
	weights := make([]float64, atoms)
	err = parallel.Try(ctx, atoms, func(atom int) error {
		codes, err := l.encode(signals, l.silenced(atom))
		if err == nil {
			weights[atom] = floats.Distance(linalg.Entries(codes), linalg.Entries(whole), 2)
		}
		return err
	})
	if furthest := floats.Max(weights); furthest > 0 {
		floats.Scale(1/furthest, weights)
	}
	return weights, err
}

// silenced gives an atom a threshold that no patch reaches.
func (l *Layer) silenced(atom int) graph.Learned {
	const unreached = 1e9
	learned, name := maps.Clone(l.dictionary.Learned), l.Layer+".thresholds"
	learned[name] = mat.DenseCopyOf(learned[name])
	learned[name].Set(0, atom, unreached)
	return learned
}

func (l *Layer) encode(signals *mat.Dense, learned graph.Learned) (*mat.Dense, error) {
	input := l.model.ReadOptions()
	data := graph.Data{Signals: signals, Width: input.Width, Height: input.Height, Learned: learned}
	responses, _, err := l.model.Config().Encoder.Formula().Start(data)
	if err != nil {
		return nil, err
	}
	return linalg.Mul(responses, l.dictionary.Phi), nil
}
