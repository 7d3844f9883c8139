package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/page"
)

// answer is what the model says of one sample.
type answer struct {
	row, truth, predicted int
	sure                  float64 // the probability of the predicted class
}

func (a answer) isRight() bool { return a.predicted == a.truth }

// answers is nil for a model without probabilities.
func (s *subject) answers() (all []answer) {
	if s.probabilities == nil {
		return nil
	}
	for row, class := range classify.Winners(s.probabilities) {
		all = append(all, answer{row, s.truth[row], class, s.probabilities.At(row, class)})
	}
	return all
}

// mistakes lists the wrong answers that the model was surest of.
func (s *subject) mistakes(_ context.Context, out *section) error {
	const mostImages, mostRows = 24, 20
	wrong := slices.DeleteFunc(s.answers(), answer.isRight)
	if len(wrong) == 0 {
		return nil
	}
	slices.SortStableFunc(wrong, func(a, b answer) int { return cmp.Compare(b.sure, a.sure) })
	out.Explanation = "The wrong answers that the model was surest of, the surest first. " +
		"Where it is very sure, the label is often what is wrong, so check these samples first."
	shown := min(len(wrong), mostRows)
	if s.data.Width > 0 {
		shown = min(len(wrong), mostImages)
		out.Cards = s.mistakenImages(wrong[:shown])
	} else {
		out.tabulate(s.mistakenRows(wrong[:shown]))
	}
	if shown < len(wrong) {
		out.note(fmt.Sprintf("These are %d of %d mistakes. “itdl predict --probabilities” gives every answer.",
			shown, len(wrong)))
	}
	return nil
}

// nameOf is a sample's identifier, or else its number in the file.
func (s *subject) nameOf(row int) string {
	if s.data.Names != nil && s.data.Names[row] != "" {
		return s.data.Names[row]
	}
	return strconv.Itoa(s.data.NumberInFile(row))
}

func spellSureness(probability float64) string {
	if probability > 0.999 {
		return "over 99.9%"
	}
	return fmt.Sprintf("%.1f%%", 100*probability)
}

// card is an image with what was said of it.
type card struct {
	Image                        picture
	Name, Truth, Predicted, Sure string
}

func (s *subject) mistakenImages(wrong []answer) []card {
	rows := make([]int, len(wrong))
	for i, a := range wrong {
		rows[i] = a.row
	}
	tiles := figure.Tiles{Width: s.data.Width, Height: s.data.Height}.PNGs(linalg.Rows(s.data.X, rows))
	cards := make([]card, len(wrong))
	for i, a := range wrong {
		cards[i] = card{
			Image:     pictureOf(tiles[i]),
			Name:      s.nameOf(a.row),
			Truth:     s.evaluation.Classes[a.truth],
			Predicted: s.evaluation.Classes[a.predicted],
			Sure:      spellSureness(a.sure),
		}
	}
	return cards
}

func (s *subject) mistakenRows(wrong []answer) page.Table {
	columns := s.shownColumns()
	table := page.Table{{"Sample", "Labelled", "Predicted", "Sure"}}
	for _, j := range columns {
		table[0] = append(table[0], columnName(s.data.Columns, j))
	}
	for _, a := range wrong {
		classes := s.evaluation.Classes
		cells := []string{s.nameOf(a.row), classes[a.truth], classes[a.predicted], spellSureness(a.sure)}
		for _, j := range columns {
			cells = append(cells, spellValue(s.data.X.At(a.row, j)))
		}
		table.Add(cells...)
	}
	return table
}

// shownColumns are the few that the model weighs most, or else the first.
func (s *subject) shownColumns() []int {
	const most = 5
	_, width := s.data.X.Dims()
	weights := make([]float64, width)
	if WeighsNamedColumns(s.model) {
		weights = s.model.ColumnWeights()
	}
	return heaviestFirst(weights)[:min(most, width)]
}

func spellValue(value float64) string {
	switch {
	case math.IsNaN(value):
		return "missing"
	case value == math.Trunc(value) && math.Abs(value) < 1e9:
		return strconv.Itoa(int(value))
	}
	return strconv.FormatFloat(value, 'g', 5, 64)
}
