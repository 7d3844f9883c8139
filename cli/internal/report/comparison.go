package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/page"
	"github.com/itdl-go/itdl/train"
)

// Comparison is the scores of several settings on several data sets.
type Comparison struct {
	Rows  []ComparisonRow `json:"rows"`
	Folds int             `json:"folds"`
	Seeds int             `json:"seeds"`
	// Balanced says that the differences are those of balanced accuracy.
	Balanced bool `json:"balanced"`
}

// ComparisonRow has a score or an error.
type ComparisonRow struct {
	Data     string `json:"data"`
	Settings string `json:"settings"`
	*comparisonScore
	Error string `json:"error,omitempty"`
}

type comparisonScore struct {
	Accuracy         float64             `json:"accuracy"`
	BalancedAccuracy float64             `json:"balanced_accuracy"`
	Std              float64             `json:"std"`
	Difference       *compare.Difference `json:"difference,omitempty"`
	Dimensions       float64             `json:"dimensions"`
	Seconds          float64             `json:"seconds"`
	Folds            []float64           `json:"folds"`
	Baselines        *train.Baselines    `json:"baselines,omitempty"`
}

// Add appends a row. Those of one data set follow each other.
func (c *Comparison) Add(data string, r compare.Row) {
	row := ComparisonRow{Data: data, Settings: r.Name}
	if r.Err != nil {
		row.Error = r.Err.Error()
	} else {
		row.comparisonScore = &comparisonScore{r.Accuracy, r.BalancedAccuracy, r.Std, r.Difference, r.Dimensions, r.Seconds, r.Folds, r.Baselines}
	}
	c.Rows = append(c.Rows, row)
}

func (c *Comparison) byData() (groups [][]ComparisonRow) {
	for i, row := range c.Rows {
		if i == 0 || row.Data != c.Rows[i-1].Data {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], row)
	}
	return groups
}

func (c *Comparison) explanation() string {
	measure := "accuracy"
	if c.Balanced {
		measure = "balanced accuracy"
	}
	return fmt.Sprintf("%d folds, %s. The difference in %s is from the first row, in points, with its 95%% interval. "+
		"Seconds is for one fit.",
		c.Folds, counted(c.Seeds, "seed"), measure)
}

// tabulate also lists the failures, whose messages would stretch a column.
func tabulate(rows []ComparisonRow) (table page.Table, failures []string) {
	table = page.Table{{"settings", "accuracy", "deviation", "balanced", "difference", "dimensions", "seconds"}}
	if slices.ContainsFunc(rows, func(r ComparisonRow) bool { return r.Error == "" && r.Baselines != nil }) {
		table[0] = append(table[0], "before the update", "plain SVM")
	}
	for _, r := range rows {
		cells := make([]string, len(table[0]))
		if r.Error != "" {
			copy(cells, []string{r.Settings, "failed"})
			failures = append(failures, page.Printable(r.Settings+" failed: "+r.Error))
		} else {
			copy(cells, r.cells())
		}
		table.Add(cells...)
	}
	return table, failures
}

func (r ComparisonRow) cells() []string {
	difference := ""
	if d := r.Difference; d != nil {
		difference = fmt.Sprintf("%+.2f (%+.2f to %+.2f)", 100*d.Mean, 100*d.Low, 100*d.High)
	}
	cells := []string{
		r.Settings, page.Percent(r.Accuracy), fmt.Sprintf("%.2f", 100*r.Std), page.Percent(r.BalancedAccuracy),
		difference, fmt.Sprintf("%.0f", r.Dimensions), fmt.Sprintf("%.2f", r.Seconds),
	}
	if b := r.Baselines; b != nil {
		cells = append(cells, page.Percent(b.BeforeUpdate), page.Percent(max(b.LinearSVM, b.GaussianSVM)))
	}
	return cells
}

// Text has a table for each data set.
func (c *Comparison) Text() string {
	var text strings.Builder
	for _, rows := range c.byData() {
		table, failures := tabulate(rows)
		fmt.Fprintf(&text, "%s\n%s%s\n", page.Printable(rows[0].Data), table.Text(), strings.Join(append(failures, ""), "\n"))
	}
	return text.String() + c.explanation() + "\n"
}

// CSV has a line for each row, with accuracies as fractions.
func (c *Comparison) CSV() ([]byte, error) {
	records := [][]string{{"data", "settings", "accuracy", "std", "balanced_accuracy", "dimensions", "seconds", "difference", "low", "high", "error"}}
	for _, r := range c.Rows {
		record := make([]string, len(records[0]))
		record[0], record[1], record[len(record)-1] = cell.Escape(r.Data), cell.Escape(r.Settings), cell.Escape(r.Error)
		if r.Error == "" {
			numbers := []float64{r.Accuracy, r.Std, r.BalancedAccuracy, r.Dimensions, r.Seconds}
			if d := r.Difference; d != nil {
				numbers = append(numbers, d.Mean, d.Low, d.High)
			}
			for i, number := range numbers {
				record[2+i] = strconv.FormatFloat(number, 'g', 6, 64)
			}
		}
		records = append(records, record)
	}
	var text bytes.Buffer
	err := csv.NewWriter(&text).WriteAll(records)
	return text.Bytes(), err
}

// HTML is one offline page, with a plot and a table for each data set.
func (c *Comparison) HTML() ([]byte, error) {
	var body strings.Builder
	fmt.Fprintf(&body, "<h1>Settings compared</h1>\n<p>%s</p>\n", c.explanation())
	for _, rows := range c.byData() {
		fmt.Fprintf(&body, "<h2>%s</h2>\n", html.EscapeString(page.Printable(rows[0].Data)))
		if scored := slices.DeleteFunc(slices.Clone(rows), func(r ComparisonRow) bool { return r.Error != "" }); len(scored) > 0 {
			drawn, err := figure.New(plot(scored))
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(&body, "<figure>%s</figure>\n", drawn.SVG())
		}
		table, failures := tabulate(rows)
		body.WriteString(table.HTML())
		for _, failure := range failures {
			fmt.Fprintf(&body, "<p class=\"aside\">%s</p>\n", html.EscapeString(failure))
		}
	}
	return page.Document("Settings compared", body.String()), nil
}

// plot draws accuracy against the last varied flag if its values are numbers, and otherwise as bars.
func plot(rows []ComparisonRow) figure.Chart {
	bars, lines := figure.Bars{Title: "Accuracy", Format: page.Percent}, figure.Lines{Title: "Accuracy", YLabel: "accuracy, %"}
	numbers := 0
	for _, r := range rows {
		bars.Bars = append(bars.Bars, figure.Bar{Label: r.Settings, Value: r.Accuracy})
		last := strings.LastIndex(r.Settings, " ") + 1
		flag, value, _ := strings.Cut(r.Settings[last:], "=")
		x, err := strconv.ParseFloat(value, 64)
		if err != nil {
			continue
		}
		if name := strings.TrimSpace(r.Settings[:last]); numbers == 0 || lines.Series[len(lines.Series)-1].Name != name {
			lines.Series = append(lines.Series, figure.Series{Name: name})
		}
		series := &lines.Series[len(lines.Series)-1]
		at, _ := slices.BinarySearch(series.X, x)
		series.X, series.Y = slices.Insert(series.X, at, x), slices.Insert(series.Y, at, 100*r.Accuracy)
		lines.XLabel, numbers = flag, numbers+1
	}
	if numbers < len(rows) || len(lines.Series) == len(rows) {
		return bars
	}
	return lines
}
