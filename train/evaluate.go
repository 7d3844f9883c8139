package train

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/metrics"
)

// Evaluation is a model's score on labelled data. Accuracies are fractions.
type Evaluation struct {
	Samples  int     `json:"samples"`
	Accuracy float64 `json:"accuracy"`
	// BalancedAccuracy is the mean accuracy of the classes that have samples.
	BalancedAccuracy float64 `json:"balanced_accuracy"`
	// MajorityAccuracy is that of always naming the class with the most training samples.
	MajorityAccuracy float64 `json:"majority_accuracy"`
	// Classes lists the model's classes, and then the Unseen ones.
	Classes []string `json:"classes"`
	// Unseen lists labels that training never saw. Their samples count as errors.
	Unseen []string `json:"unseen,omitempty"`
	// Untested lists the model's classes that have no sample here. Neither accuracy says anything of them.
	Untested []string `json:"untested,omitempty"`
	// Truth holds each sample's place in Classes.
	Truth []int `json:"-"`
	// Confusion[i][j] counts the samples of class i that were predicted as class j.
	Confusion [][]int `json:"confusion"`
	// Baselines is nil unless the model was trained with [Config.Baselines].
	Baselines *Baselines `json:"baselines,omitempty"`
}

// Baselines are accuracies on the same samples, from the same training data.
type Baselines struct {
	// BeforeUpdate is the same kind of classifier on the atoms that the update starts from: those
	// selected, made orthonormal if the update keeps them so.
	BeforeUpdate float64 `json:"before_update"`
	// LinearSVM is a linear SVM on the signals, with no dictionary. It takes a missing value as zero after scaling.
	LinearSVM float64 `json:"linear_svm"`
	// GaussianSVM is a Gaussian SVM in its place, or 0 without [Config.GaussianBaseline].
	GaussianSVM float64 `json:"gaussian_svm,omitzero"`
}

// Evaluate predicts the samples, and only then looks at their labels.
func (m *Model) Evaluate(ctx context.Context, data *dataset.Set) (*Evaluation, error) {
	if m != nil && m.state.Settings.Classifier.Kind == NoClassifier {
		return nil, errNoClassifier
	}
	if err := checkLabels(data); err != nil {
		return nil, err
	}
	samples, err := m.checkSamples(data.X)
	if err != nil {
		return nil, err
	}
	all, err := m.state.baselineClassifiers()
	if err != nil {
		return nil, err
	}
	predicted, err := m.predictWith(ctx, data.X, all...)
	if err != nil {
		return nil, err
	}

	classes, truth := m.number(data)
	e := &Evaluation{Samples: samples, Classes: classes, Truth: truth, Unseen: classes[len(m.state.Classes):]}
	e.Accuracy = classify.Accuracy(predicted[0], truth, false)
	e.BalancedAccuracy = classify.Accuracy(predicted[0], truth, true)
	majority := slices.Index(m.state.Counts, slices.Max(m.state.Counts))
	e.MajorityAccuracy = classify.Accuracy(slices.Repeat([]int{majority}, samples), truth, false)
	for range classes {
		e.Confusion = append(e.Confusion, make([]int, len(classes)))
	}
	for i, class := range truth {
		e.Confusion[class][predicted[0][i]]++
	}
	for class, row := range e.Confusion {
		if slices.Max(row) == 0 {
			e.Untested = append(e.Untested, classes[class])
		}
	}
	if len(predicted) > 1 {
		e.Baselines = new(Baselines)
		accuracies := []*float64{&e.Baselines.BeforeUpdate, &e.Baselines.LinearSVM, &e.Baselines.GaussianSVM}
		for i, baseline := range predicted[1:] {
			*accuracies[i] = classify.Accuracy(baseline, truth, false)
		}
	}
	return e, nil
}

// Measure gives each metric's value on labelled data, by its name. Metrics of the codes need no classifier.
func (m *Model) Measure(ctx context.Context, data *dataset.Set, wanted ...metrics.Metric) (map[string]float64, error) {
	if err := checkLabels(data); err != nil || len(wanted) == 0 {
		return nil, err
	}
	o, err := m.outcome(ctx, data, wanted)
	if err != nil {
		return nil, err
	}
	values := map[string]float64{}
	for _, metric := range wanted {
		values[metric.Name()], err = metric.Measure(o)
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (m *Model) outcome(
	ctx context.Context, data *dataset.Set, wanted []metrics.Metric,
) (o metrics.Outcome, err error) {
	if _, err := m.checkSamples(data.X); err != nil {
		return o, err
	}
	_, o.Truth = m.number(data)
	o.Classes = len(m.state.Classes)
	needs := metrics.NeedsOf(wanted)
	if needs.Codes {
		o.Codes, err = m.Encode(ctx, data.X)
	}
	if err == nil && needs.Probabilities {
		o.Probabilities, err = m.Probabilities(ctx, data.X)
	}
	if err != nil || metrics.OnCodes(wanted) {
		return o, err
	}
	predicted, err := m.predictWith(ctx, data.X)
	if err != nil {
		return o, err
	}
	o.Predicted = predicted[0]
	return o, nil
}

// Seen counts the rows of x that equal a training sample, and whose scores therefore flatter the model. It holds hashes
// of 2048 samples, and for more the count is an estimate. A model from before format 4 gives 0.
func (m *Model) Seen(x mat.Matrix) (count int, isExact bool) {
	if _, err := m.checkSamples(x); err != nil {
		return 0, false
	}
	return m.state.Seen.Count(x)
}

// baselineClassifiers lists the baselines in the order of their fields.
func (s *state) baselineClassifiers() ([]classifier, error) {
	b := s.Baselines
	if b == nil {
		return nil, nil
	}
	start, err := b.setsBefore(s.Sets)
	if err != nil {
		return nil, err
	}
	all := []classifier{newPredictor(s.Settings.Encoder, start, b.BeforeUpdate).predict, plain(b.LinearSVM)}
	if b.GaussianSVM != nil {
		all = append(all, plain(b.GaussianSVM))
	}
	return all, nil
}

// plain classifies the signals themselves. It overwrites missing values, so it follows the classifiers of codes.
func plain(model *classifiers.Model) classifier {
	return func(ctx context.Context, c chunk) ([]int, error) {
		for _, i := range c.incomplete {
			row := c.signals.RawRowView(i)
			for j, v := range row {
				if math.IsNaN(v) {
					row[j] = 0
				}
			}
		}
		scores, err := model.Scores(ctx, c.signals)
		if err != nil {
			return nil, err
		}
		return classify.Winners(scores), nil
	}
}

// number gives each of the data's labels its place among the model's classes, which it extends as needed.
func (m *Model) number(data *dataset.Set) (classes []string, truth []int) {
	classes = m.Classes()
	// Readers of format 1's time left the single quotes on a label. Its own spelling comes second, and so wins.
	spellings := slices.Concat(classes, classes)
	for i, class := range classes {
		if strings.HasSuffix(class, "'") && m.state.Head.Temperature == 0 {
			spellings[i] = strings.Trim(class, "'")
		}
	}
	// One set of both lets "1.0" in the data meet "1" in the model.
	names, index := (&dataset.Set{Labels: slices.Concat(spellings, data.Labels)}).Classes()
	places := map[int]int{}
	for i, name := range index[:len(spellings)] {
		places[name] = i % len(classes)
	}
	for _, name := range index[len(spellings):] {
		if _, known := places[name]; !known {
			places[name], classes = len(classes), append(classes, names[name])
		}
		truth = append(truth, places[name])
	}
	return classes, truth
}
