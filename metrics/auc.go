package metrics

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// AUC is the area under the ROC curve: the chance that a member of a class gets a higher probability of it than another
// sample does. With two classes it is that of the second. With more, it is the mean over those that have samples, each
// against the rest.
func AUC() Metric {
	return Declare(New("auc", func(o Outcome) (float64, error) {
		classes := slices.Compact(slices.Sorted(slices.Values(o.Truth)))
		if len(classes) < 2 {
			return 0, fmt.Errorf("%w: all the samples have one class", ErrUndefined)
		}
		if _, known := o.Probabilities.Dims(); known == 2 && slices.Max(classes) < known {
			classes = classes[1:]
		}
		sum := 0.0
		for _, class := range classes {
			sum += areaAgainstRest(o, class)
		}
		return sum / float64(len(classes)), nil
	}), Needs{Probabilities: true})
}

func areaAgainstRest(o Outcome, class int) float64 {
	scores, isMember := make([]float64, len(o.Truth)), make([]bool, len(o.Truth))
	if _, known := o.Probabilities.Dims(); class < known {
		mat.Col(scores, class, o.Probabilities)
	}
	for i, truth := range o.Truth {
		isMember[i] = truth == class
	}
	stat.SortWeightedLabeled(scores, isMember, nil)
	truePositives, falsePositives, _ := stat.ROC(nil, scores, isMember, nil)
	return integrate.Trapezoidal(falsePositives, truePositives)
}
