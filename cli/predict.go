package cli

import (
	"context"
	"encoding/csv"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/npy"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/train"
)

func predictCommand(c *console) *cobra.Command {
	var (
		reading               readFlags
		output                string
		probabilities, scores bool
	)
	command := &cobra.Command{
		Use:   "predict MODEL DATA",
		Short: "Print each sample's class, as CSV",
		Args:  cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			if output != "" {
				if err := checkOutput(output, store.CheckWritable, args[0], args[1], reading.LabelsFile); err != nil {
					return err
				}
			}
			model, data, err := reading.readFor(command.Context(), c, args[0], args[1])
			if err != nil {
				return err
			}
			r, err := predict(command.Context(), model, data, probabilities, scores)
			if err != nil {
				return inFile(args[0]+" on "+args[1], err)
			}
			switch {
			case output != "" && !isStandardOutput(output):
				write := r.writeCSV
				if strings.EqualFold(filepath.Ext(output), ".npz") {
					write = r.writeArchive
				}
				if err := store.WriteFile(output, write); err != nil {
					return err
				}
				return c.show(written{output, len(r.Predicted), len(r.header())})
			case c.json && output == "":
				return c.show(r)
			default: // not through show, which would align a label's tabs
				return r.writeCSV(c.stdout)
			}
		},
	}
	command.Flags().StringVarP(&output, "output", "o", "",
		"`FILE` to write: CSV, or arrays if it ends in .npz (default: standard output)")
	command.Flags().BoolVar(&probabilities, "probabilities", false, "add a column p_CLASS for each class")
	command.Flags().BoolVar(&scores, "scores", false,
		"add a column score_CLASS for each class: the classifier's own output")
	reading.register(command.Flags())
	reading.registerMissing(command.Flags())
	return command
}

// isStandardOutput reports whether a file is where results go, so that a word on writing it would land among its rows.
func isStandardOutput(path string) bool {
	file, fileErr := os.Stat(path)
	stdout, stdoutErr := os.Stdout.Stat()
	return fileErr == nil && stdoutErr == nil && os.SameFile(file, stdout)
}

type predictions struct {
	Names     []string `json:"names,omitempty"`
	Predicted []string `json:"predicted"`
	// Classes names the columns of the probabilities and the scores.
	Classes       []string    `json:"classes,omitempty"`
	Probabilities [][]float64 `json:"probabilities,omitempty"`
	Scores        [][]float64 `json:"scores,omitempty"`
}

func predict(
	ctx context.Context, model *train.Model, data *dataset.Set, probabilities, scores bool,
) (p predictions, err error) {
	byClass := func(compute func(context.Context, mat.Matrix) (*mat.Dense, error)) ([][]float64, error) {
		table, err := compute(ctx, data.X)
		if err != nil {
			return nil, err
		}
		p.Classes = model.Classes()
		p.Predicted = stratify.Pick(p.Classes, classify.Winners(table))
		return slices.Collect(slices.Chunk(linalg.Entries(table), len(p.Classes))), nil
	}
	p.Names = data.Names
	if probabilities {
		p.Probabilities, err = byClass(model.Probabilities)
	}
	if scores && err == nil {
		p.Scores, err = byClass(model.Scores)
	}
	if !probabilities && !scores {
		p.Predicted, err = model.Predict(ctx, data.X)
	}
	return p, err
}

func (p predictions) print(w io.Writer) { _ = p.writeCSV(w) }

func (p predictions) header() []string {
	names := []string{"sample", "predicted"}
	for i, table := range [][][]float64{p.Probabilities, p.Scores} {
		for _, class := range p.Classes {
			if table != nil {
				names = append(names, []string{"p_", "score_"}[i]+class)
			}
		}
	}
	return names
}

// writeCSV names a sample by its identifier or its image's path, or else by its number from 1.
func (p predictions) writeCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	_ = out.Write(p.header()) // Error reports it.
	for i, class := range p.Predicted {
		record := []string{strconv.Itoa(i + 1), cell.Escape(class)}
		if p.Names != nil {
			record[0] = cell.Escape(p.Names[i])
		}
		for _, table := range [][][]float64{p.Probabilities, p.Scores} {
			for j := 0; table != nil && j < len(p.Classes); j++ {
				record = append(record, strconv.FormatFloat(table[i][j], 'g', -1, 64))
			}
		}
		_ = out.Write(record)
	}
	out.Flush()
	return out.Error()
}

// writeArchive writes a .npz file with an array for each key of the JSON.
func (p predictions) writeArchive(w io.Writer) error {
	var members []npy.Member
	addText := func(name string, values []string) {
		if values != nil {
			members = append(members, npy.Member{Name: name, Encode: npy.Strings(values)})
		}
	}
	addTable := func(name string, rows [][]float64) {
		if rows != nil {
			table := mat.NewDense(len(rows), len(p.Classes), slices.Concat(rows...))
			members = append(members, npy.Member{Name: name, Encode: npy.Matrix(table)})
		}
	}
	addText("names", p.Names)
	addText("predicted", p.Predicted)
	addText("classes", p.Classes)
	addTable("probabilities", p.Probabilities)
	addTable("scores", p.Scores)
	return npy.WriteArchive(w, members...)
}
