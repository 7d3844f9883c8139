package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/train"
)

// Column is a column of a model's signals, and its weight from 0 to 1.
type Column struct {
	Name   string  `json:"name"`
	Weight float64 `json:"weight"`
}

// TopColumns lists at most count of the columns that a model weighs most, the heaviest first.
// It is nil if the model weighs none.
func TopColumns(model *train.Model, count int) (columns []Column) {
	weights := model.ColumnWeights()
	names, areExtracted := model.ReadOptions().Columns, model.Config().Features.String() != ""
	for _, j := range heaviestFirst(weights)[:min(count, len(weights))] {
		name := fmt.Sprint("extracted feature ", j+1)
		if !areExtracted {
			name = columnName(names, j)
		}
		columns = append(columns, Column{name, weights[j]})
	}
	return columns
}

// WeighsNamedColumns reports whether TopColumns tells a reader anything.
// A list of pixels or extracted features does not.
func WeighsNamedColumns(model *train.Model) bool {
	return model.ColumnWeights() != nil && model.Config().Features.String() == "" && model.ReadOptions().Width == 0
}

func columnName(names []string, j int) string {
	if names == nil {
		return fmt.Sprint("column ", j+1)
	}
	return names[j]
}

// heaviestFirst returns the places of the weights.
func heaviestFirst(weights []float64) []int {
	places := stratify.Complement(nil, len(weights))
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(weights[b], weights[a]) })
	return places
}

func (s *subject) columns(_ context.Context, out *section) error {
	const drawn = 15
	if !WeighsNamedColumns(s.model) {
		return nil
	}
	out.Explanation = "The weight that the model gives each column, relative to the largest. " +
		"A column with twice the weight counts twice as much in the distance between two samples."
	bars := figure.Bars{Title: "The columns that matter most"}
	for _, column := range TopColumns(s.model, drawn) {
		bars.Bars = append(bars.Bars, figure.Bar{Label: column.Name, Value: column.Weight})
	}
	weights := s.model.ColumnWeights()
	if len(weights) <= drawn {
		return out.draw(bars)
	}
	slices.Sort(weights)
	slices.Reverse(weights)
	all := figure.Lines{
		Title:  "All the columns",
		XLabel: "rank",
		YLabel: "weight",
		Series: []figure.Series{{Y: weights}},
	}
	return out.draw(bars, all)
}
