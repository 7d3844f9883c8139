package metrics

import "math"

// LogLoss is the mean of −log p(true class), so less is better. A probability counts as at least 2⁻⁵².
func LogLoss() Metric {
	const least = 0x1p-52
	return Declare(New("log-loss", func(o Outcome) (float64, error) {
		_, known := o.Probabilities.Dims()
		sum := 0.0
		for i, class := range o.Truth {
			probability := least
			if class < known {
				probability = max(least, min(o.Probabilities.At(i, class), 1-least))
			}
			sum -= math.Log(probability)
		}
		return sum / float64(len(o.Truth)), nil
	}), Needs{Probabilities: true})
}
