package paper

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

func (e *experiment) writeTables(context.Context) error {
	return errors.Join(e.write(".md", e.result.markdown()), e.write(".csv", e.result.csv()))
}

// Features lists the features that the row's splits used.
func (r Row) Features() string {
	var names []string
	for _, outcome := range r.Splits {
		if !slices.Contains(names, outcome.Features) {
			names = append(names, outcome.Features)
		}
	}
	return strings.Join(names, " or ")
}

// Percent gives the accuracy in per cent, with its deviation if there is one.
func (r Row) Percent() string {
	if len(r.Splits) == 1 {
		return fmt.Sprintf("%.2f", 100*r.Accuracy)
	}
	return fmt.Sprintf("%.2f ± %.2f", 100*r.Accuracy, 100*r.Std)
}

func (r *Result) markdown() []byte {
	var b bytes.Buffer
	fmt.Fprintf(&b, "# %s\n\nTraining images: %d. Test images: %d. Splits: %d. Seed: %d.\n",
		r.Title, r.Training, r.Test, r.Splits, r.Seed)
	for _, note := range r.Notes {
		fmt.Fprintln(&b, note)
	}
	b.WriteString("\n## Measured on the test images\n\n| Method | Features | Dimensions | Accuracy, % | Seconds |\n" +
		"|---|---|--:|--:|--:|\n")
	for _, row := range r.Rows {
		fmt.Fprintf(&b, "| `%s` | `%s` | %.0f | %s | %.1f |\n",
			row.Name, row.Features(), row.Dimensions, row.Percent(), row.Seconds)
	}
	fmt.Fprintf(&b, "\n## %s\n\n| Method | Quoted accuracy, %% |\n|---|--:|\n", r.Quoted.Source)
	for _, row := range r.Quoted.Rows {
		fmt.Fprintf(&b, "| %s | %.2f |\n", row.Name, 100*row.Accuracy)
	}
	r.Validation.markdown(&b, "The winners of the search's steps, validated inside the training images")
	if len(r.Remedies) > 0 {
		r.Remedies.markdown(&b, "Single changes to the paper's protocol, "+
			"cross-validated on the halves of the first split's training images")
	}
	b.WriteString("\n## Settings\n\n| Method | Split | Accuracy, % | Settings |\n|---|--:|--:|---|\n")
	for _, row := range r.Rows {
		for i, outcome := range row.Splits {
			fmt.Fprintf(&b, "| `%s` | %d | %.2f | `%s` |\n", row.Name, i+1, 100*outcome.Accuracy, outcome.Settings)
		}
	}
	return b.Bytes()
}

func (ts Trials) markdown(b *bytes.Buffer, heading string) {
	fmt.Fprintf(b, "\n## %s\n\n| Setting | Features | Dimensions | Accuracy, %% |\n|---|---|--:|--:|\n", heading)
	for _, trial := range ts {
		fmt.Fprintf(b, "| `%s` | `%s` | %d | %.2f |\n",
			trial.Name, trial.Features, trial.Dimensions, 100*trial.Accuracy)
	}
}

func (r *Result) csv() []byte {
	records := [][]string{{"source", "name", "features", "dimensions", "accuracy", "std", "seconds"}}
	for _, row := range r.Rows {
		records = append(records, []string{
			"measured", row.Name, row.Features(),
			number(row.Dimensions), number(row.Accuracy), number(row.Std), number(row.Seconds),
		})
	}
	for _, row := range r.Quoted.Rows {
		records = append(records, []string{"quoted", row.Name, "", "", number(row.Accuracy), "", ""})
	}
	return encodeCSV(records)
}

func (f Figure) csv() []byte {
	records := [][]string{{"name", "mode", "sparsity", "iterations", "accuracy", "rmse"}}
	for _, p := range f.Points {
		records = append(records, []string{
			p.Name, p.Mode, strconv.Itoa(p.Sparsity), strconv.Itoa(p.Iterations), number(p.Accuracy), number(p.RMSE),
		})
	}
	return encodeCSV(records)
}

func number(value float64) string { return strconv.FormatFloat(value, 'g', 6, 64) }

func encodeCSV(records [][]string) []byte {
	var b bytes.Buffer
	_ = csv.NewWriter(&b).WriteAll(records) // a buffer cannot fail
	return b.Bytes()
}
