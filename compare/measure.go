package compare

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/metrics"
	"github.com/itdl-go/itdl/train"
)

// testParts is how many parts of a test set are left out in turn, to see how much a difference owes to its samples.
const testParts = 20

// measures are an outcome's metrics.
type measures struct {
	values    map[string]float64 // lacks those that are undefined in the fold
	undefined error
	without   []float64 // on a test set, the tested metric without each of its parts
}

// tested is the metric whose differences get an interval.
func (e *engine) tested() metrics.Metric {
	switch {
	case len(e.Metrics) > 0:
		return e.Metrics[0]
	case e.Balanced:
		return metrics.BalancedAccuracy()
	}
	return metrics.Accuracy()
}

func (e *engine) measure(answer *train.Answer, trial *train.Trial, s *split) (m measures, err error) {
	if len(e.Metrics) == 0 && e.Test == nil {
		return m, nil
	}
	o := e.asOutcome(answer, trial, s)
	m.values = map[string]float64{}
	for _, metric := range e.Metrics {
		switch value, err := metric.Measure(o); {
		case errors.Is(err, metrics.ErrUndefined):
			m.undefined = err
		case err != nil:
			return m, err
		default:
			m.values[metric.Name()] = value
		}
	}
	if e.Test == nil || len(o.Truth) < testParts {
		return m, nil
	}
	for _, part := range stratify.Folds(o.Truth, testParts, e.Seed) {
		value, err := e.tested().Measure(o.Pick(stratify.Complement(part, len(o.Truth))))
		if err != nil {
			value = math.NaN() // The difference then has no interval.
		}
		m.without = append(m.without, value)
	}
	return m, nil
}

// asOutcome numbers the classes as the model does, with those that it lacks last.
func (e *engine) asOutcome(answer *train.Answer, trial *train.Trial, s *split) metrics.Outcome {
	names := answer.Classes
	if names == nil {
		names, _ = trial.Training.Classes()
	}
	known := e.number(names)
	order := stratify.Number(slices.Concat(known, stratify.Pick(e.truth, s.Test),
		e.number(answer.Predicted)))[len(known):]
	return metrics.Outcome{
		Truth: order[:len(s.Test)], Predicted: order[len(s.Test):], Classes: len(known),
		Probabilities: answer.Probabilities, Codes: answer.Codes,
	}
}

// meanMetrics averages each metric over the folds in which it is defined.
func (e *engine) meanMetrics(outcomes []outcome) (means map[string]float64, err error) {
	for _, metric := range e.Metrics {
		var values []float64
		for _, o := range outcomes {
			if value, defined := o.measures.values[metric.Name()]; defined {
				values = append(values, value)
			}
		}
		if values == nil {
			return nil, outcomes[0].measures.undefined
		}
		if means == nil {
			means = map[string]float64{}
		}
		means[metric.Name()] = stat.Mean(values, nil)
	}
	return means, nil
}

// gaps lists the differences in the tested metric, in the folds where both have a value.
func (e *engine) gaps(a, b []outcome) (gaps []float64, mean float64) {
	for i := range a {
		if len(e.Metrics) == 0 {
			gaps = append(gaps, e.accuracy(a[i:i+1], e.Balanced)-e.accuracy(b[i:i+1], e.Balanced))
			continue
		}
		first, inA := a[i].measures.values[e.tested().Name()]
		second, inB := b[i].measures.values[e.tested().Name()]
		if inA && inB {
			gaps = append(gaps, first-second)
		}
	}
	if len(e.Metrics) == 0 { // Accuracies pool the folds.
		return gaps, e.accuracy(a, e.Balanced) - e.accuracy(b, e.Balanced)
	}
	return gaps, stat.Mean(gaps, nil)
}

// difference is nil if there is too little to give it an interval.
func (e *engine) difference(a, b []outcome) *Difference {
	gaps, mean := e.gaps(a, b)
	variance, freedom := foldVariance(gaps, a), float64(len(gaps)-1)
	if e.Test != nil {
		variance, freedom = testVariance(gaps, a, b), testParts-1
	}
	if freedom < 1 || math.IsNaN(variance) {
		return nil
	}
	reach := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) * math.Sqrt(variance)
	return &Difference{mean, mean - reach, mean + reach}
}

// foldVariance takes that of the mean of J folds' differences as s²·(1/J + held/training).
func foldVariance(gaps []float64, outcomes []outcome) float64 {
	var held, training float64
	for _, o := range outcomes {
		held += float64(len(o.split.Test))
		training += float64(len(o.split.Train))
	}
	return stat.Variance(gaps, nil) * (1/float64(len(gaps)) + held/training)
}

// testVariance is the jackknife's over the test samples, plus that of the mean over the seeds.
func testVariance(gaps []float64, a, b []outcome) float64 {
	if a[0].measures.without == nil {
		return math.NaN()
	}
	without := make([]float64, testParts)
	for i := range a {
		floats.AddScaled(without, 1/float64(len(a)), a[i].measures.without)
		floats.AddScaled(without, -1/float64(len(a)), b[i].measures.without)
	}
	variance := (testParts - 1) * stat.PopVariance(without, nil)
	if len(gaps) > 1 {
		variance += stat.Variance(gaps, nil) / float64(len(gaps))
	}
	return variance
}
