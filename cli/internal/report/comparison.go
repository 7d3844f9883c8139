package report

import (
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/page"
	"github.com/itdl-go/itdl/train"
)

// Comparison is the scores of several settings on several data sets.
type Comparison struct {
	Rows  []ComparisonRow `json:"rows"`
	Folds int             `json:"folds"` // 1 for a test set
	Seeds int             `json:"seeds"`
	// Balanced says that the differences are those of balanced accuracy.
	Balanced bool `json:"balanced"`
	// Metrics names those that were measured. If there are any, the differences are those of the first.
	Metrics      []string `json:"metric_names,omitempty"`
	HoldsClasses bool     `json:"holds_classes,omitzero"`
	FirstSeed    uint64   `json:"-"`
}

// ComparisonRow has a score or an error.
type ComparisonRow struct {
	Data     string `json:"data"`
	Settings string `json:"settings"`
	*comparisonScore
	Error string `json:"error,omitempty"`
}

type comparisonScore struct {
	*comparedAccuracy                      // nil where only the codes were measured
	Metrics           map[string]float64   `json:"metrics,omitempty"`
	FoldMetrics       []map[string]float64 `json:"fold_metrics,omitempty"`
	Difference        *compare.Difference  `json:"difference,omitempty"`
	Dimensions        float64              `json:"dimensions"`
	Seconds           float64              `json:"seconds"`
}

type comparedAccuracy struct {
	Accuracy         float64          `json:"accuracy"`
	BalancedAccuracy float64          `json:"balanced_accuracy"`
	MajorityAccuracy float64          `json:"majority_accuracy"`
	Std              float64          `json:"std"`
	Folds            []float64        `json:"folds"`
	Baselines        *train.Baselines `json:"baselines,omitempty"`
}

// Add appends a row. Those of one data set follow each other.
func (c *Comparison) Add(data string, r compare.Row) {
	row := ComparisonRow{Data: data, Settings: r.Name}
	if r.Err != nil {
		row.Error = r.Err.Error()
		c.Rows = append(c.Rows, row)
		return
	}
	row.comparisonScore = &comparisonScore{nil, r.Metrics, r.FoldMetrics, r.Difference, r.Dimensions, r.Seconds}
	if r.Folds != nil {
		row.comparedAccuracy = &comparedAccuracy{
			r.Accuracy, r.BalancedAccuracy, r.MajorityAccuracy, r.Std, r.Folds, r.Baselines,
		}
	}
	c.Rows = append(c.Rows, row)
}

// otherMetrics leaves out accuracy, which has a column in any case.
func (c *Comparison) otherMetrics() []string {
	return slices.DeleteFunc(slices.Clone(c.Metrics), func(name string) bool { return name == "accuracy" })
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
	measure, unit, splits := "accuracy", " in points,", fmt.Sprint(c.Folds, " folds")
	switch {
	case len(c.Metrics) > 0:
		measure, unit = c.Metrics[0], ""
	case c.Balanced:
		measure = "balanced accuracy"
	}
	switch {
	case c.HoldsClasses:
		splits += " of whole classes"
	case c.Folds == 1:
		splits = "The test set"
	}
	return fmt.Sprintf("%s, %s. The difference in %s is from the first row,%s with its 95%% interval. "+
		"Seconds is for one fit.",
		splits, counted(c.Seeds, "seed"), measure, unit)
}

// tabulate also lists remarks, such as the failures, whose messages would stretch a column.
func (c *Comparison) tabulate(rows []ComparisonRow) (table page.Table, remarks []string) {
	var cells []map[string]string
	majority := ""
	for _, r := range rows {
		if r.Error != "" {
			remarks = append(remarks, page.Printable(r.Settings+" failed: "+r.Error))
			cells = append(cells, map[string]string{"settings": r.Settings, "accuracy": "failed"})
			continue
		}
		cells = append(cells, c.cells(r))
		if r.comparedAccuracy != nil && page.NearMajority(r.Accuracy, r.MajorityAccuracy) {
			majority = page.Percent(r.MajorityAccuracy)
		}
	}
	if majority != "" {
		remarks = append(remarks, "Always naming the majority class scores "+majority+".")
	}
	header := slices.Concat([]string{"settings", "accuracy", "deviation", "balanced"}, c.otherMetrics(),
		[]string{"difference", "dimensions", "seconds", "before the update", "plain SVM"})
	header = slices.DeleteFunc(header, func(name string) bool {
		return name != "difference" && !slices.ContainsFunc(cells, func(row map[string]string) bool {
			return row[name] != ""
		})
	})
	table = page.Table{header}
	for _, row := range cells {
		line := make([]string, len(header))
		for j, name := range header {
			line[j] = row[name]
		}
		table.Add(line...)
	}
	return table, remarks
}

// cells has a row's text under each heading.
func (c *Comparison) cells(r ComparisonRow) map[string]string {
	cells := map[string]string{}
	for name, value := range r.Metrics {
		cells[name] = fmt.Sprintf("%.4f", value)
	}
	cells["settings"] = r.Settings
	cells["dimensions"] = fmt.Sprintf("%.0f", r.Dimensions)
	cells["seconds"] = fmt.Sprintf("%.2f", r.Seconds)
	if d := r.Difference; d != nil && len(c.Metrics) > 0 {
		cells["difference"] = fmt.Sprintf("%+.4f (%+.4f to %+.4f)", d.Mean, d.Low, d.High)
	} else if d != nil {
		cells["difference"] = fmt.Sprintf("%+.2f (%+.2f to %+.2f)", 100*d.Mean, 100*d.Low, 100*d.High)
	}
	if r.comparedAccuracy == nil {
		return cells
	}
	cells["accuracy"] = page.Percent(r.Accuracy)
	cells["balanced"] = page.Percent(r.BalancedAccuracy)
	if len(r.Folds) > 1 {
		cells["deviation"] = fmt.Sprintf("%.2f", 100*r.Std)
	}
	if b := r.Baselines; b != nil {
		cells["before the update"] = page.Percent(b.BeforeUpdate)
		cells["plain SVM"] = page.Percent(max(b.LinearSVM, b.GaussianSVM))
	}
	return cells
}

// Text has a table for each data set.
func (c *Comparison) Text() string {
	var text strings.Builder
	for _, rows := range c.byData() {
		table, remarks := c.tabulate(rows)
		fmt.Fprintf(&text, "%s\n%s%s\n", page.Printable(rows[0].Data), table.Text(),
			strings.Join(append(remarks, ""), "\n"))
	}
	return text.String() + c.explanation() + "\n"
}

// HTML is one offline page, with a plot and a table for each data set.
func (c *Comparison) HTML() ([]byte, error) {
	var body strings.Builder
	fmt.Fprintf(&body, "<h1>Settings compared</h1>\n<p>%s</p>\n", c.explanation())
	for _, rows := range c.byData() {
		fmt.Fprintf(&body, "<h2>%s</h2>\n", html.EscapeString(page.Printable(rows[0].Data)))
		scored := slices.DeleteFunc(slices.Clone(rows), func(r ComparisonRow) bool { return r.Error != "" })
		if len(scored) > 0 {
			drawn, err := figure.New(c.plot(scored))
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(&body, "<figure>%s</figure>\n", drawn.SVG())
		}
		table, remarks := c.tabulate(rows)
		body.WriteString(table.HTML())
		for _, remark := range remarks {
			fmt.Fprintf(&body, "<p class=\"aside\">%s</p>\n", html.EscapeString(remark))
		}
	}
	return page.Document("Settings compared", body.String()), nil
}

// plot draws the first metric, or else accuracy, against the last varied flag if its values are numbers,
// and otherwise as bars.
func (c *Comparison) plot(rows []ComparisonRow) figure.Chart {
	bars := figure.Bars{Title: "Accuracy", Format: page.Percent}
	lines := figure.Lines{Title: "Accuracy", YLabel: "accuracy, %"}
	value, scale := func(r ComparisonRow) float64 { return r.Accuracy }, 100.0
	if len(c.Metrics) > 0 {
		name := c.Metrics[0]
		bars, lines = figure.Bars{Title: name}, figure.Lines{Title: name, YLabel: name}
		value, scale = func(r ComparisonRow) float64 { return r.Metrics[name] }, 1
	}
	numbers := 0
	for _, r := range rows {
		bars.Bars = append(bars.Bars, figure.Bar{Label: r.Settings, Value: value(r)})
		last := strings.LastIndex(r.Settings, " ") + 1
		flag, setting, _ := strings.Cut(r.Settings[last:], "=")
		x, err := strconv.ParseFloat(setting, 64)
		if err != nil {
			continue
		}
		name := strings.TrimSpace(r.Settings[:last])
		if numbers == 0 || lines.Series[len(lines.Series)-1].Name != name {
			lines.Series = append(lines.Series, figure.Series{Name: name})
		}
		series := &lines.Series[len(lines.Series)-1]
		at, _ := slices.BinarySearch(series.X, x)
		series.X, series.Y = slices.Insert(series.X, at, x), slices.Insert(series.Y, at, scale*value(r))
		lines.XLabel, numbers = flag, numbers+1
	}
	if numbers < len(rows) || len(lines.Series) == len(rows) {
		return bars
	}
	return lines
}
