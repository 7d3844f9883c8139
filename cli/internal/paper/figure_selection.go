package paper

import (
	"context"

	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/train"
)

// drawCodes is Figure 1: the codes on three shared atoms, from ITDL and from its rivals.
func drawCodes(ctx context.Context, samples []sample) (*figure.Figure, []Point, error) {
	var (
		upper, lower []figure.Chart
		points       []Point
	)
	for _, panel := range []struct {
		name, selector string
		iterations     int
	}{{"SOMP", "somp", 0}, {"MMI-1", "mmi1", 0}, {"MMI-2", "mmi2", 0}, {"ITDL", "itds", longUpdate}} {
		first, mean, err := fitAll(ctx, samples, panel.name, func(s sample) train.Config {
			config := s.config(train.Shared, 3, panel.iterations)
			if panel.selector != config.Selector.Name {
				config.Selector = selection.Selector{Name: panel.selector}
			}
			return config
		})
		if err != nil {
			return nil, nil, err
		}
		points = append(points, mean)
		upper = append(upper, samples[0].scatter(first.caption(panel.name), first.codes, 0))
		lower = append(lower, samples[0].scatter(panel.name, first.codes, 1))
	}
	drawn, err := figure.Grid(len(upper), append(upper, lower...)...)
	return drawn, points, err
}

// drawSelectors is Figure 2: accuracy and RMSE against sparsity, for every selector in both modes.
func drawSelectors(ctx context.Context, samples []sample) (*figure.Figure, []Point, error) {
	var (
		charts []figure.Chart
		points []Point
	)
	for _, mode := range []train.Mode{train.Shared, train.Dedicated} {
		accuracy := figure.Lines{
			Title:  "Accuracy, " + string(mode) + " atoms",
			XLabel: "sparsity",
			YLabel: "test accuracy, %",
		}
		rmse := figure.Lines{Title: "Error, " + string(mode) + " atoms", XLabel: "sparsity", YLabel: "test RMSE"}
		for _, selector := range selectors() {
			curve, err := selector.curve(ctx, samples, mode)
			if err != nil {
				return nil, nil, err
			}
			accuracies, errors := figure.Series{Name: selector.label}, figure.Series{Name: selector.label}
			for _, p := range curve {
				accuracies.X = append(accuracies.X, float64(p.Sparsity))
				accuracies.Y = append(accuracies.Y, 100*p.Accuracy)
				errors.X, errors.Y = accuracies.X, append(errors.Y, p.RMSE)
			}
			accuracy.Series = append(accuracy.Series, accuracies)
			rmse.Series = append(rmse.Series, errors)
			points = append(points, curve...)
		}
		charts = append(charts, accuracy, rmse)
	}
	drawn, err := figure.Grid(2, charts...)
	return drawn, points, err
}

type labelledSelector struct {
	label string
	selection.Selector
}

// selectors lists the built-in selectors, and ITDS with the reciprocal of eq. 13.
func selectors() []labelledSelector {
	var all []labelledSelector
	for _, name := range selection.Names() {
		switch name {
		case "mmi1": // the same as compactness
		case "srsc": // a rival of Table I, and not of this figure
		case "itds":
			all = append(all, labelledSelector{name, selection.Selector{Name: name, Weighting: selection.Paper}},
				labelledSelector{"itds, balanced", selection.Selector{Name: name, Weighting: selection.Balanced}})
		case "itds-projection":
			all = append(all, labelledSelector{
				name + ", balanced", selection.Selector{Name: name, Weighting: selection.Balanced},
			})
		default:
			all = append(all, labelledSelector{name, selection.Selector{Name: name}})
		}
	}
	return all
}

func (l labelledSelector) curve(ctx context.Context, samples []sample, mode train.Mode) ([]Point, error) {
	var curve []Point
	for _, sparsity := range []int{2, 3, 5, 8, 12, 20} {
		if _, possible := samples[0].limits(sparsity); possible < sparsity {
			break
		}
		_, mean, err := fitAll(ctx, samples, l.label, func(s sample) train.Config {
			config := s.config(mode, sparsity, 0)
			config.Selector = l.Selector
			return config
		})
		if err != nil {
			return nil, err
		}
		curve = append(curve, mean)
	}
	return curve, nil
}
