package train

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Average returns one model whose probabilities are the mean of the models', which must have the same classes and take
// the same samples. Its scores are the logarithms of that mean.
// Its codes, atoms, settings and baselines are the first one's.
func Average(models ...*Model) (*Model, error) {
	var states []state
	for _, model := range models {
		if model == nil || model.predictor == nil {
			return nil, errEmptyModel
		}
		for _, member := range model.Members() {
			states = append(states, member.state)
		}
	}
	if len(states) == 0 {
		return nil, errors.New("there are no models to average")
	}
	first := states[0]
	first.Others = states[1:]
	return newModel(first)
}

// Members returns the models of an [Average], or else the model itself.
func (m *Model) Members() []*Model {
	first := *m
	first.state.Others = nil
	first.others = nil
	members := []*Model{&first}
	for _, other := range m.others {
		member := *other
		member.allowMissing = m.allowMissing
		members = append(members, &member)
	}
	return members
}

// newOthers makes the models that s is averaged with.
func (s *state) newOthers() ([]*Model, error) {
	var others []*Model
	for i, other := range s.Others {
		switch {
		case len(other.Others) > 0:
			return nil, fmt.Errorf("member %d is an average itself", i+2)
		case !slices.Equal(other.Classes, s.Classes) || other.Input.Features != s.Input.Features:
			return nil, fmt.Errorf("member %d has other classes or features than the first", i+2)
		case other.Head.Temperature == 0 || s.Head.Temperature == 0:
			return nil, errors.New("every member of an average needs probabilities")
		}
		model, err := newModel(other)
		if err != nil {
			return nil, fmt.Errorf("member %d: %w", i+2, err)
		}
		others = append(others, model)
	}
	return others, nil
}

func (m *Model) isAverage() bool { return m != nil && len(m.others) > 0 }

func (m *Model) meanProbabilities(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	members := m.Members()
	var sum mat.Dense
	for i, member := range members {
		probabilities, err := member.Probabilities(ctx, x)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			sum = *probabilities
		} else {
			sum.Add(&sum, probabilities)
		}
	}
	sum.Scale(1/float64(len(members)), &sum)
	return &sum, nil
}

func (m *Model) logMeanProbabilities(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	mean, err := m.meanProbabilities(ctx, x)
	if err != nil {
		return nil, err
	}
	mean.Apply(func(_, _ int, p float64) float64 { return math.Log(max(p, 1e-300)) }, mean)
	return mean, nil
}
