package report

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/train"
)

// smoothing is the number of mini-batches in a running mean.
const smoothing = 10

func (s *subject) update(_ context.Context, out *section) error {
	if !s.updated() {
		return nil
	}
	u := s.config.Update
	out.Explanation = fmt.Sprintf("The objective, %s, on the training data at each step of the gradient ascent.",
		u.Objective.Name())
	if s.dedicated() {
		out.Explanation += " Each line is a class against the rest."
		out.noteCap(maxClasses, len(s.dictionaries), "classes")
	}
	isSmoothed := u.Optimizer == train.Adam && len(s.dictionaries[0].Trace.Values) > 2*smoothing
	training := figure.Lines{Title: "Objective", XLabel: "step", YLabel: "value"}
	validation := figure.Lines{Title: "On the samples kept for early stopping", XLabel: "step", YLabel: "value"}
	for _, d := range s.dictionaries[:min(maxClasses, len(s.dictionaries))] {
		switch values := d.Trace.Values; {
		case !isSmoothed:
			training.Series = append(training.Series, figure.Series{Name: d.Class, Y: values})
		case s.dedicated():
			training.Series = append(training.Series, figure.Series{Name: d.Class, Y: runningMean(values)})
		default:
			training.Series = []figure.Series{
				{Name: "mini-batch", Y: values}, {Name: "running mean", Y: runningMean(values)},
			}
		}
		validation.Series = append(validation.Series, figure.Series{Name: d.Class, Y: d.Trace.Validation})
	}
	if u.Optimizer == train.Adam {
		out.note("Adam measures each step on its own mini-batch, so values may fall as well as rise.")
	}
	if isSmoothed {
		out.note(fmt.Sprintf("The running mean is over %d steps.", smoothing))
	}
	if u.Anneal {
		out.note("Annealing narrows the kernel in phases. Values compare only within a phase.")
	}
	out.note("The update " + strings.Join(DescribeUpdate(s.model), "; it ") + ".")
	charts := []figure.Chart{training}
	if slices.ContainsFunc(validation.Series, func(line figure.Series) bool { return len(line.Y) > 0 }) {
		charts = append(charts, validation)
	}
	return out.draw(append(charts, s.outputs(out)...)...)
}

// outputs has a chart for each term of a sum and each scalar output, since each has a scale of its own.
func (s *subject) outputs(out *section) (charts []figure.Chart) {
	const most = 12
	names := slices.Sorted(maps.Keys(s.dictionaries[0].Trace.Outputs))
	if len(names) > 0 {
		out.Explanation += " The further charts are its terms, before their weights, and the values that it names."
		out.noteCap(most, len(names), "terms and outputs")
	}
	for _, name := range names[:min(most, len(names))] {
		chart := figure.Lines{Title: name, XLabel: "step", YLabel: "value"}
		for _, d := range s.dictionaries[:min(maxClasses, len(s.dictionaries))] {
			chart.Series = append(chart.Series, figure.Series{Name: d.Class, Y: d.Trace.Outputs[name]})
		}
		charts = append(charts, chart)
	}
	return charts
}

func runningMean(values []float64) []float64 {
	means := make([]float64, len(values))
	for i := range means {
		means[i] = stat.Mean(values[max(0, i+1-smoothing):i+1], nil)
	}
	return means
}

// DescribeUpdate says how the update ended, in a phrase for each way in which a set of atoms did.
func DescribeUpdate(model *train.Model) (phrases []string) {
	dictionaries := model.Dictionaries()
	steps := map[train.Stop][]int{}
	for _, d := range dictionaries {
		if d.Trace.Stop != "" {
			steps[d.Trace.Stop] = append(steps[d.Trace.Stop], d.Trace.Kept)
		}
	}
	for _, stop := range slices.Sorted(maps.Keys(steps)) {
		least, most := slices.Min(steps[stop]), slices.Max(steps[stop])
		count := counted(most, "step")
		if least < most {
			count = fmt.Sprint(least, " to ", count)
		}
		phrase := fmt.Sprint(stop, " after ", count)
		if stop == train.IterationLimit {
			phrase = "took " + count
		}
		if len(dictionaries) > 1 {
			phrase += fmt.Sprintf(" for %d of the %d classes", len(steps[stop]), len(dictionaries))
		}
		phrases = append(phrases, phrase)
	}
	return phrases
}

func (s *subject) selection(_ context.Context, out *section) error {
	out.Explanation = "What each chosen atom added to each term of the selection, before weighting."
	if s.dedicated() {
		out.Explanation += " The gains are means over the classes."
	}
	if !s.selected() || len(s.dictionaries[0].Selection.Terms) == 0 {
		return nil
	}
	if s.selectionSteps() == 1 {
		return out.draw(s.onlyStep()...)
	}
	var charts []figure.Chart
	weighted := figure.Lines{Title: "After weighting", XLabel: "atoms chosen", YLabel: "weight × gain"}
	for t, term := range s.dictionaries[0].Selection.Terms {
		steps, gains, shares := s.meanGains(t)
		charts = append(charts, figure.Lines{
			Title: term.Name, XLabel: "atoms chosen", YLabel: "gain", Series: []figure.Series{{X: steps, Y: gains}},
		})
		weighted.Series = append(weighted.Series, figure.Series{Name: term.Name, X: steps, Y: shares})
	}
	if len(charts) > 1 {
		out.Explanation += " The last chart weights them, as they were summed to pick each atom."
		charts = append(charts, weighted)
	}
	return out.draw(charts...)
}

// selectionSteps is the most atoms that any set selected. An encoder's code may be wider.
func (s *subject) selectionSteps() (steps int) {
	for _, d := range s.dictionaries {
		steps = max(steps, len(d.Selection.Atoms))
	}
	return steps
}

// onlyStep draws the gains of a single atom, which make no line.
func (s *subject) onlyStep() []figure.Chart {
	plain, weighted := figure.Bars{Title: "Gain of the atom"}, figure.Bars{Title: "After weighting"}
	for t, term := range s.dictionaries[0].Selection.Terms {
		_, gains, shares := s.meanGains(t)
		plain.Bars = append(plain.Bars, figure.Bar{Label: term.Name, Value: gains[0]})
		weighted.Bars = append(weighted.Bars, figure.Bar{Label: term.Name, Value: shares[0]})
	}
	return []figure.Chart{plain, weighted}
}

// meanGains averages a term's gains, plain and weighted, over the sets of atoms that reached each step.
func (s *subject) meanGains(term int) (steps, gains, weighted []float64) {
	for step := range s.selectionSteps() {
		var gain, share, sets float64
		for _, d := range s.dictionaries {
			if terms := d.Selection.Terms; term < len(terms) && step < len(terms[term].Gains) {
				gain += terms[term].Gains[step]
				share += terms[term].Weight * terms[term].Gains[step]
				sets++
			}
		}
		steps = append(steps, float64(step+1))
		gains = append(gains, gain/sets)
		weighted = append(weighted, share/sets)
	}
	return steps, gains, weighted
}
