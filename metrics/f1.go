package metrics

import (
	"maps"
	"slices"
)

// F1 is the harmonic mean of precision and recall. With two classes it is that of the second.
// With more, it is the mean over those that occur or are predicted.
func F1() Metric {
	return New("f1", func(o Outcome) (float64, error) {
		hits, mentions := map[int]float64{}, map[int]float64{}
		for i, class := range o.Truth {
			mentions[class]++
			mentions[o.Predicted[i]]++
			if o.Predicted[i] == class {
				hits[class]++
			}
		}
		classes := slices.Sorted(maps.Keys(mentions))
		if o.Classes <= 2 && slices.Max(classes) < 2 {
			classes = []int{1}
		}
		sum := 0.0
		for _, class := range classes {
			sum += 2 * hits[class] / max(1, mentions[class])
		}
		return sum / float64(len(classes)), nil
	})
}
