package compare

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/train"
)

// Row is a candidate's score. Accuracies are fractions.
type Row struct {
	Name string
	// Err is why the candidate failed, in which case the row says nothing else.
	Err error
	// Accuracy and BalancedAccuracy pool the held samples of every fold.
	Accuracy, BalancedAccuracy float64
	// MajorityAccuracy is that of always naming the class with the most training samples.
	MajorityAccuracy float64
	// Metrics has the mean of each of [Settings.Metrics] over the folds, and FoldMetrics each fold's values.
	// A fold lacks a metric that is undefined there. With no predicted classes, the row has no accuracies.
	Metrics     map[string]float64
	FoldMetrics []map[string]float64
	// Seen counts the held samples, under one seed, that equal a sample which their fold was trained on.
	Seen int
	// Folds holds each fold's accuracy, and Std is their sample deviation.
	Folds []float64
	Std   float64
	// Difference is from the first row that did not fail.
	// It is nil in that row, and for a candidate that [Best] dropped.
	Difference *Difference
	// Baselines pools those that the candidate asked for, or is nil.
	Baselines *train.Baselines
	// OnlyClass is the class that the candidate named for every sample, if it did.
	OnlyClass string
	// Dimensions and Seconds are means over the folds: the width of the classifier's input,
	// and the time to fit and predict.
	Dimensions, Seconds float64
}

// Difference is that of two candidates' accuracies, or first metrics, on the same folds, with its 95% interval.
// The interval allows for folds sharing their training samples, by Nadeau and Bengio's corrected t-test.
// On a test set it comes from the jackknife.
type Difference struct {
	Mean float64 `json:"mean"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

func (e *engine) table(entries []*entry) []Row {
	rows := make([]Row, len(entries))
	var first *entry
	for i, entry := range entries {
		rows[i] = e.summarize(entry)
		switch {
		case rows[i].Err != nil:
		case first == nil:
			first = entry
		case len(entry.outcomes) > 0 && len(entry.outcomes) == len(first.outcomes):
			rows[i].Difference = e.difference(entry.outcomes, first.outcomes)
		}
	}
	return rows
}

func (e *engine) summarize(entry *entry) Row {
	row, outcomes := Row{Name: entry.Name, Err: entry.err}, entry.outcomes
	if entry.err != nil || len(outcomes) == 0 {
		return row
	}
	row.Metrics, row.Err = e.meanMetrics(outcomes)
	for _, o := range outcomes {
		row.Dimensions += float64(o.Dimensions)
		row.Seconds += o.Seconds
		if row.Metrics != nil {
			row.FoldMetrics = append(row.FoldMetrics, o.measures.values)
		}
		if o.split.seed == e.Seed {
			row.Seen += o.seen
		}
	}
	row.Dimensions /= float64(len(outcomes))
	row.Seconds /= float64(len(outcomes))
	if len(outcomes[0].Predicted) > 0 {
		e.addAccuracies(&row, outcomes)
	}
	return row
}

func (e *engine) addAccuracies(row *Row, outcomes []outcome) {
	row.Accuracy = e.accuracy(outcomes, false)
	row.BalancedAccuracy = e.accuracy(outcomes, true)
	row.Baselines = poolBaselines(outcomes)
	var predicted []int
	var majorities []outcome
	for i, o := range outcomes {
		predicted = append(predicted, o.Predicted...)
		row.Folds = append(row.Folds, e.accuracy(outcomes[i:i+1], false))
		members := stratify.Members(stratify.Pick(e.truth, o.split.Train))
		largest := slices.MaxFunc(members, func(a, b []int) int { return len(a) - len(b) })
		o.Predicted = slices.Repeat([]int{e.truth[o.split.Train[largest[0]]]}, len(o.Predicted))
		majorities = append(majorities, o)
	}
	row.MajorityAccuracy = e.accuracy(majorities, false)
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
