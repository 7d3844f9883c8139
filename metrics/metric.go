// Package metrics holds the measures of a model on labelled samples.
//
// A metric is a function of an [Outcome]. [New] names one, [Declare] says what it needs, and [Register] brings it
// to the flag --metric. The built-in ones agree with scikit-learn's, or with those of metric-learning papers.
package metrics

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/guard"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// ErrUndefined is wrapped by the error of a metric that these samples give no value, as AUC has none for one class.
// Cross-validation leaves such a fold out of the mean.
var ErrUndefined = errors.New("it is undefined here")

// Outcome is what a model made of some samples. A metric must not change it.
type Outcome struct {
	// Truth and Predicted number each sample's class, in the order of the model's classes. Classes that the model
	// lacks come after those. Predicted is empty if only the codes are measured.
	Truth, Predicted []int
	// Classes is how many the model has. Default: as many as occur.
	Classes int
	// Probabilities has a row for each sample, and a column for each of the model's classes.
	Probabilities *mat.Dense
	// Codes has each sample's code in a row.
	Codes *mat.Dense
	// K is the number that follows the @ in a name such as recall@5.
	K int
}

// Pick is the outcome for some of the samples.
func (o Outcome) Pick(rows []int) Outcome {
	o.Truth = stratify.Pick(o.Truth, rows)
	o.Predicted = stratify.Pick(o.Predicted, rows)
	if o.Probabilities != nil {
		o.Probabilities = linalg.Rows(o.Probabilities, rows)
	}
	if o.Codes != nil {
		o.Codes = linalg.Rows(o.Codes, rows)
	}
	return o
}

// Needs is what a metric reads of an [Outcome] besides the truth. The zero value is the predicted classes.
type Needs struct {
	// Probabilities costs a calibration in each fold.
	Probabilities bool
	// Codes says that it reads the codes and nothing else. It then also suits classes that the model never saw.
	Codes bool
}

// Metric is a named measure.
type Metric struct {
	name    string
	k       int
	needs   Needs
	measure func(Outcome) (float64, error)
}

// New names a measure. In a name that ends in "@k", the user writes a number for the k.
func New(name string, measure func(Outcome) (float64, error)) Metric {
	return Metric{name: name, measure: measure}
}

// Declare returns the metric with these needs.
func Declare(metric Metric, needs Needs) Metric {
	metric.needs = needs
	return metric
}

// Name is what the flag --metric and the results call it.
func (m Metric) Name() string {
	if m.k > 0 {
		return fmt.Sprint(m.name[:len(m.name)-1], m.k)
	}
	return m.name
}

// Needs returns what [Declare] gave.
func (m Metric) Needs() Needs { return m.needs }

// Measure applies the metric. A panic, and a value that is not finite, become errors.
func (m Metric) Measure(o Outcome) (float64, error) {
	o.K = max(m.k, 1)
	value, err := guard.Call(func() (float64, error) {
		if err := m.check(o); err != nil {
			return 0, err
		}
		return m.measure(o)
	})
	if err == nil && !linalg.IsFinite(value) {
		err = fmt.Errorf("%w: its value is %v", ErrUndefined, value)
	}
	if err != nil {
		return 0, fmt.Errorf("the metric %s: %w", m.Name(), err)
	}
	return value, nil
}

func (m Metric) check(o Outcome) error {
	lacks := func(part *mat.Dense) bool { return linalg.IsEmpty(part) || part.RawMatrix().Rows != len(o.Truth) }
	switch {
	case m.measure == nil:
		return errors.New("it is empty; make one with New or Parse")
	case len(o.Truth) == 0 || slices.Min(o.Truth) < 0:
		return errors.New("it needs samples, with classes that count from 0")
	case m.needs.Codes && lacks(o.Codes):
		return errors.New("it needs a code for each sample")
	case m.needs.Probabilities && lacks(o.Probabilities):
		return errors.New("it needs probabilities for each sample")
	case m.needs == Needs{} && len(o.Predicted) != len(o.Truth):
		return errors.New("it needs a predicted class for each sample")
	}
	return nil
}

// NeedsOf says what any of the metrics needs.
func NeedsOf(metrics []Metric) (needs Needs) {
	for _, m := range metrics {
		needs.Probabilities = needs.Probabilities || m.needs.Probabilities
		needs.Codes = needs.Codes || m.needs.Codes
	}
	return needs
}

// OnCodes says that there are metrics, and that none needs a classifier.
func OnCodes(metrics []Metric) bool {
	return len(metrics) > 0 && !slices.ContainsFunc(metrics, func(m Metric) bool {
		return m.needs != Needs{Codes: true}
	})
}
