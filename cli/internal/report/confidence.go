package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/page"
	"github.com/itdl-go/itdl/train"
)

// confidence shows how far the probabilities can be trusted, and for two classes what a threshold on them gives.
func (s *subject) confidence(_ context.Context, out *section) error {
	const fewest = 20
	answers := s.answers()
	if len(answers) < fewest {
		return nil
	}
	out.Explanation = "The reliability diagram groups the answers by how sure the model was, " +
		"and shows how often each group was right. Below the diagonal the model is too sure, and above it too modest."
	sure, right, gap := reliability(answers)
	out.note(fmt.Sprintf("On average, a group's confidence is %.1f points from its accuracy. "+
		"That is the expected calibration error.", 100*gap))
	if s.config.Classifier.ClassWeight == train.Balanced {
		out.note("With balanced class weights, the probabilities take all classes to be equally common.")
	}
	least := min(slices.Min(sure), slices.Min(right))
	diagonal := []float64{min(90, 10*math.Floor(least/10)), 100}
	charts := []figure.Chart{figure.Lines{
		Title: "Reliability", XLabel: "confidence, %", YLabel: "right, %",
		Series: []figure.Series{{Name: "this model", X: sure, Y: right}, {Name: "ideal", X: diagonal, Y: diagonal}},
	}}

	if counts := s.model.Counts(); len(counts) == 2 {
		rarer := 1
		if counts[0] < counts[1] {
			rarer = 0
		}
		if slices.Contains(s.truth, rarer) {
			charts = append(charts, s.thresholds(out, rarer))
		}
	}
	return out.draw(charts...)
}

// reliability cuts the answers into up to ten groups of equal size. It returns the confidence and the accuracy of each,
// in per cent, and the mean distance between those as a fraction.
func reliability(answers []answer) (sure, right []float64, gap float64) {
	const mostGroups, smallestGroup = 10, 10
	slices.SortStableFunc(answers, func(a, b answer) int { return cmp.Compare(a.sure, b.sure) })
	groups := min(mostGroups, len(answers)/smallestGroup)
	for g := range groups {
		group := answers[g*len(answers)/groups : (g+1)*len(answers)/groups]
		var confidence, hits float64
		for _, a := range group {
			confidence += a.sure
			if a.isRight() {
				hits++
			}
		}
		sure = append(sure, 100*confidence/float64(len(group)))
		right = append(right, 100*hits/float64(len(group)))
		gap += math.Abs(confidence-hits) / float64(len(answers))
	}
	return sure, right, gap
}

// thresholds draws and lists the precision and recall of one class.
func (s *subject) thresholds(out *section, class int) figure.Chart {
	name := s.evaluation.Classes[class]
	out.Explanation += fmt.Sprintf(" The second chart calls a sample “%s” when its probability reaches a threshold. "+
		"Precision is the share of those calls that are right, and recall the share of the class that they find.", name)
	precisions, recalls := figure.Series{Name: "precision"}, figure.Series{Name: "recall"}
	table := page.Table{{"Threshold", "Calls", "Precision", "Recall"}}
	for percent := 1; percent < 100; percent++ {
		calls, precision, recall := s.atThreshold(class, float64(percent)/100)
		recalls.X = append(recalls.X, float64(percent))
		recalls.Y = append(recalls.Y, 100*recall)
		if calls == 0 {
			continue
		}
		precisions.X = append(precisions.X, float64(percent))
		precisions.Y = append(precisions.Y, 100*precision)
		if percent%20 == 10 {
			table.Add(fmt.Sprint(percent, "%"), fmt.Sprint(calls), page.Percent(precision), page.Percent(recall))
		}
	}
	if len(table) > 1 {
		out.tabulate(table)
	}
	return figure.Lines{
		Title: "Precision and recall by threshold", XLabel: "threshold, %", YLabel: "%",
		Series: []figure.Series{precisions, recalls},
	}
}

func (s *subject) atThreshold(class int, threshold float64) (calls int, precision, recall float64) {
	var hits, members float64
	for row, truth := range s.truth {
		isCalled := s.probabilities.At(row, class) >= threshold
		if isCalled {
			calls++
		}
		if truth == class {
			members++
		}
		if truth == class && isCalled {
			hits++
		}
	}
	return calls, hits / float64(max(1, calls)), hits / members
}
