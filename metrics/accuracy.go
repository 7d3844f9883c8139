package metrics

import "github.com/itdl-go/itdl/internal/classify"

// Accuracy is the share of the samples whose class was predicted.
func Accuracy() Metric {
	return New("accuracy", func(o Outcome) (float64, error) {
		return classify.Accuracy(o.Predicted, o.Truth, false), nil
	})
}

// BalancedAccuracy is the mean of that share over the classes that have samples.
func BalancedAccuracy() Metric {
	return New("balanced-accuracy", func(o Outcome) (float64, error) {
		return classify.Accuracy(o.Predicted, o.Truth, true), nil
	})
}
