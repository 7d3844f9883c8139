package train

import (
	"context"
	"math"
	"slices"

	"github.com/itdl-go/itdl/dataset"
)

// Evaluation is a model's score on labelled data. Accuracies are fractions.
type Evaluation struct {
	Samples  int     `json:"samples"`
	Accuracy float64 `json:"accuracy"`
	// Classes lists the model's classes, and then the Unseen ones.
	Classes []string `json:"classes"`
	// Unseen lists labels that training never saw. Their samples count as errors.
	Unseen []string `json:"unseen,omitempty"`
	// Confusion[i][j] counts the samples of class i that were predicted as class j.
	Confusion [][]int `json:"confusion"`
	// Baselines is nil unless the model was trained with [Config.Baselines].
	Baselines *Baselines `json:"baselines,omitempty"`
}

// Baselines are accuracies on the same samples, from the same training data.
type Baselines struct {
	// BeforeUpdate is the same kind of classifier on the atoms as selected.
	BeforeUpdate float64 `json:"before_update"`
	// LinearSVM is a linear SVM on the signals, with no dictionary. It takes a missing value as zero after scaling.
	LinearSVM float64 `json:"linear_svm"`
}

// Evaluate predicts the samples, and only then looks at their labels.
func (m *Model) Evaluate(ctx context.Context, data *dataset.Set) (*Evaluation, error) {
	if err := checkLabels(data); err != nil {
		return nil, err
	}
	samples, err := m.checkSamples(data.X)
	if err != nil {
		return nil, err
	}
	classifiers := []func(context.Context, chunk) ([]int, error){m.predictor.predict}
	if b := m.state.Baselines; b != nil {
		selected, err := beforeUpdate(m.state.Sets)
		if err != nil {
			return nil, err
		}
		classifiers = append(classifiers, newPredictor(selected, b.BeforeUpdate).predict, b.predictPlain)
	}
	predicted, err := m.predictWith(ctx, data.X, classifiers...)
	if err != nil {
		return nil, err
	}

	classes, truth := m.number(data)
	e := &Evaluation{Samples: samples, Accuracy: accuracy(predicted[0], truth), Classes: classes, Unseen: classes[len(m.state.Classes):]}
	for range classes {
		e.Confusion = append(e.Confusion, make([]int, len(classes)))
	}
	for i, class := range truth {
		e.Confusion[class][predicted[0][i]]++
	}
	if len(predicted) > 1 {
		e.Baselines = &Baselines{accuracy(predicted[1], truth), accuracy(predicted[2], truth)}
	}
	return e, nil
}

// predictPlain overwrites missing values, so it comes last among classifiers.
func (b *baselines) predictPlain(ctx context.Context, c chunk) ([]int, error) {
	for _, i := range c.incomplete {
		row := c.signals.RawRowView(i)
		for j, v := range row {
			if math.IsNaN(v) {
				row[j] = 0
			}
		}
	}
	return b.LinearSVM.Predict(ctx, c.signals)
}

// number gives each of the data's labels its place among the model's classes, which it extends as needed.
func (m *Model) number(data *dataset.Set) (classes []string, truth []int) {
	classes = m.Classes()
	// One set of both lets "1.0" in the data meet "1" in the model.
	names, index := (&dataset.Set{Labels: slices.Concat(classes, data.Labels)}).Classes()
	places := map[int]int{}
	for place, name := range index[:len(classes)] {
		places[name] = place
	}
	for _, name := range index[len(m.state.Classes):] {
		if _, known := places[name]; !known {
			places[name], classes = len(classes), append(classes, names[name])
		}
		truth = append(truth, places[name])
	}
	return classes, truth
}

func accuracy(predicted, truth []int) float64 {
	right := 0
	for i, class := range truth {
		if predicted[i] == class {
			right++
		}
	}
	return float64(right) / float64(len(truth))
}
