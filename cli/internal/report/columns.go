package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/train"
)

const columnsTitle = "Columns"

// Column is a column of a model's signals, and its weight from 0 to 1.
type Column struct {
	Name   string  `json:"name"`
	Weight float64 `json:"weight"`
}

// TopColumns lists at most count of the columns that a model weighs most, the heaviest first. It is nil if the model weighs none.
func TopColumns(model *train.Model, count int) []Column {
	names, noun := model.ReadOptions().Columns, "column"
	if model.Config().Features.String() != "" {
		names, noun = nil, "extracted feature"
	}
	var columns []Column
	for j, weight := range model.ColumnWeights() {
		name := fmt.Sprint(noun, " ", j+1)
		if names != nil {
			name = names[j]
		}
		columns = append(columns, Column{name, weight})
	}
	slices.SortStableFunc(columns, func(a, b Column) int { return cmp.Compare(b.Weight, a.Weight) })
	return columns[:min(count, len(columns))]
}

func (s *subject) columns(_ context.Context, out *section) error {
	const drawn = 15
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
	all := figure.Lines{Title: "All the columns", XLabel: "rank", YLabel: "weight", Series: []figure.Series{{Y: weights}}}
	return out.draw(bars, all)
}
