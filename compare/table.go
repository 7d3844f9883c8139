package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/itdl-go/itdl/train"
)

// Row is a candidate's score. Accuracies are fractions.
type Row struct {
	Name string
	// Err is why the candidate failed, in which case the row says nothing else.
	Err error
	// Accuracy and BalancedAccuracy pool the held samples of every fold.
	Accuracy, BalancedAccuracy float64
	// Folds holds each fold's accuracy, and Std is their sample deviation.
	Folds []float64
	Std   float64
	// Difference is from the first row that did not fail. It is nil in that row, and for a candidate that [Best] dropped.
	Difference *Difference
	// Baselines pools those that the candidate asked for, or is nil.
	Baselines *train.Baselines
	// OnlyClass is the class that the candidate named for every sample, if it did.
	OnlyClass string
	// Dimensions and Seconds are means over the folds: the width of the classifier's input, and the time to fit and predict.
	Dimensions, Seconds float64
}

// Difference is that of two candidates' accuracies on the same folds, with its 95% interval.
// The interval allows for folds sharing their training samples, by Nadeau and Bengio's corrected t-test.
type Difference struct {
	Mean float64 `json:"mean"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

func (e *engine) table(entries []*entry) []Row {
	rows := make([]Row, len(entries))
	first := slices.IndexFunc(entries, func(entry *entry) bool { return entry.err == nil })
	for i, entry := range entries {
		rows[i] = Row{Name: entry.Name, Err: entry.err}
		if entry.err != nil || len(entry.outcomes) == 0 {
			continue
		}
		e.summarize(&rows[i], entry.outcomes)
		if n := len(entry.outcomes); i != first && n > 1 && n == len(entries[first].outcomes) {
			rows[i].Difference = e.difference(entry.outcomes, entries[first].outcomes)
		}
	}
	return rows
}

func (e *engine) summarize(row *Row, outcomes []outcome) {
	row.Accuracy = e.accuracy(outcomes, false)
	row.BalancedAccuracy = e.accuracy(outcomes, true)
	row.Baselines = poolBaselines(outcomes)
	var predicted []int
	for i, o := range outcomes {
		predicted = append(predicted, o.Predicted...)
		row.Folds = append(row.Folds, e.accuracy(outcomes[i:i+1], false))
		row.Dimensions += float64(o.Dimensions)
		row.Seconds += o.Seconds
	}
	row.Dimensions /= float64(len(outcomes))
	row.Seconds /= float64(len(outcomes))
	if len(outcomes) > 1 {
		row.Std = stat.StdDev(row.Folds, nil)
	}
	for name, number := range e.numbers {
		if slices.Min(predicted) == number && slices.Max(predicted) == number {
			row.OnlyClass = name
		}
	}
}

// poolBaselines weighs each outcome by its held samples.
func poolBaselines(outcomes []outcome) *train.Baselines {
	if outcomes[0].Baselines == nil {
		return nil
	}
	var sum train.Baselines
	var total float64
	for _, o := range outcomes {
		held := float64(len(o.Predicted))
		total += held
		if o.Baselines != nil {
			sum.BeforeUpdate += held * o.Baselines.BeforeUpdate
			sum.LinearSVM += held * o.Baselines.LinearSVM
			sum.GaussianSVM += held * o.Baselines.GaussianSVM
		}
	}
	return &train.Baselines{
		BeforeUpdate: sum.BeforeUpdate / total,
		LinearSVM:    sum.LinearSVM / total,
		GaussianSVM:  sum.GaussianSVM / total,
	}
}

// difference takes the variance of the mean of J folds' differences as s²·(1/J + held/training).
func (e *engine) difference(a, b []outcome) *Difference {
	gaps := make([]float64, len(a))
	var held, training float64
	for i := range a {
		gaps[i] = e.accuracy(a[i:i+1], e.Balanced) - e.accuracy(b[i:i+1], e.Balanced)
		held += float64(len(a[i].split.Test))
		training += float64(len(a[i].split.Train))
	}
	folds := float64(len(gaps))
	mean := e.accuracy(a, e.Balanced) - e.accuracy(b, e.Balanced)
	standardError := math.Sqrt(stat.Variance(gaps, nil) * (1/folds + held/training))
	reach := distuv.StudentsT{Sigma: 1, Nu: folds - 1}.Quantile(0.975) * standardError
	return &Difference{mean, mean - reach, mean + reach}
}
