package report

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"

	"github.com/itdl-go/itdl/internal/format/cell"
)

// CSV has a line for each row, with accuracies as fractions. Any metrics come last.
func (c *Comparison) CSV() ([]byte, error) {
	header := []string{
		"data", "settings", "accuracy", "std", "balanced_accuracy", "dimensions", "seconds", "difference", "low",
		"high", "error",
	}
	records := [][]string{append(header, c.otherMetrics()...)}
	for _, r := range c.Rows {
		record := make([]string, len(records[0]))
		put := func(first string, numbers ...float64) {
			for i, number := range numbers {
				record[slices.Index(records[0], first)+i] = strconv.FormatFloat(number, 'g', 6, 64)
			}
		}
		record[0], record[1], record[len(header)-1] = cell.Escape(r.Data), cell.Escape(r.Settings), cell.Escape(r.Error)
		records = append(records, record)
		if r.Error != "" {
			continue
		}
		put("dimensions", r.Dimensions, r.Seconds)
		if r.comparedAccuracy != nil {
			put("accuracy", r.Accuracy, r.Std, r.BalancedAccuracy)
		}
		if d := r.Difference; d != nil {
			put("difference", d.Mean, d.Low, d.High)
		}
		for _, name := range c.otherMetrics() {
			put(name, r.Metrics[name])
		}
	}
	return asCSV(records)
}

// FoldsCSV has a line for each fold of each row that has a score, with every digit.
func (c *Comparison) FoldsCSV() ([]byte, error) {
	records := [][]string{append([]string{"data", "settings", "seed", "fold", "accuracy"}, c.otherMetrics()...)}
	exactly := func(number float64) string { return strconv.FormatFloat(number, 'g', -1, 64) }
	for _, r := range c.Rows {
		for i := 0; i < c.Seeds*c.Folds && r.Error == ""; i++ {
			seed := strconv.FormatUint(c.FirstSeed+uint64(i/c.Folds), 10)
			record := []string{cell.Escape(r.Data), cell.Escape(r.Settings), seed, strconv.Itoa(i%c.Folds + 1), ""}
			if r.comparedAccuracy != nil {
				record[len(record)-1] = exactly(r.Folds[i])
			}
			for _, name := range c.otherMetrics() {
				record = append(record, "")
				if value, defined := r.FoldMetrics[i][name]; defined {
					record[len(record)-1] = exactly(value)
				}
			}
			records = append(records, record)
		}
	}
	return asCSV(records)
}

func asCSV(records [][]string) ([]byte, error) {
	var text bytes.Buffer
	err := csv.NewWriter(&text).WriteAll(records)
	return text.Bytes(), err
}
