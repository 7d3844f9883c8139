package cli

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/format/output"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/train"
)

// exportable gives each matrix that export can write, with a row for each atom.
var exportable = map[string]func(train.Dictionary) *mat.Dense{
	"atoms":    func(d train.Dictionary) *mat.Dense { return d.Atoms },
	"selected": func(d train.Dictionary) *mat.Dense { return d.Selected },
	"phi":      func(d train.Dictionary) *mat.Dense { return linalg.Dense(d.Phi.T()) },
}

func exportCommand(c *console) *cobra.Command {
	var path, part string
	command := &cobra.Command{
		Use:   "export MODEL -o FILE",
		Short: "Write the atoms, one a row",
		Long: "Write the atoms, one a row, in the order of the codes. They live in the space of the scaled signals.\n" +
			"An encoder has the whole dictionary, in the order of its responses. That of patches is its first layer.",
		Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := checkOutput(path, output.Check, args[0]); err != nil {
				return err
			}
			model, err := train.Load(args[0])
			if err != nil {
				return err
			}
			noteMember(c, model, "the atoms")
			out, err := exported(model, part)
			if err != nil {
				return usageError{err}
			}
			return writeAndShow(c, path, out)
		},
	}
	registerMatrixOutput(command, &path)
	command.Flags().StringVar(&part, "part", "atoms", "atoms; selected, the atoms before the update; phi, "+
		"the columns of Φ as rows; origins, each atom's row in the initial dictionary, from 0; "+
		"trace, the objective, its terms and its outputs at each step; or the name of a learned matrix")
	return command
}

// exported stacks a part of each of the model's dictionaries.
func exported(model *train.Model, part string) (out output.Data, err error) {
	dictionaries, matrix := model.Dictionaries(), exportable[part]
	switch {
	case part == "trace" && dictionaries[0].Learned[part] == nil:
		return exportedTrace(dictionaries)
	case part == "origins" && dictionaries[0].Learned[part] == nil:
		matrix = origins
	case matrix == nil:
		matrix = func(d train.Dictionary) *mat.Dense { return d.Learned[part] }
	case model.Config().Encoder.LearnsFrom() == encoders.FromPatches: // Its atoms are no signals.
	case part != "phi" || model.Config().Encoder.Formula() == nil:
		out = signalLayout(model)
	}
	var entries []float64
	var width int
	for _, dictionary := range dictionaries {
		m := matrix(dictionary)
		if m == nil || width > 0 && m.RawMatrix().Cols != width {
			parts := []string{"trace", "atoms", "selected", "phi"}
			if dictionary.Origins != nil {
				parts = append(parts, "origins")
			}
			parts = append(parts, dictionary.Learned.Names()...)
			return out, fmt.Errorf("--part is %q; choose %s", part, strings.Join(parts, ", "))
		}
		entries, width = append(entries, linalg.Entries(m)...), m.RawMatrix().Cols
	}
	out.Key, out.X = part, mat.NewDense(len(entries)/width, width, entries)
	return out, nil
}

// origins is a column, or nil for a model that had no dictionary.
func origins(d train.Dictionary) *mat.Dense {
	if d.Origins == nil {
		return nil
	}
	column := mat.NewDense(len(d.Origins), 1, nil)
	for i, origin := range d.Origins {
		column.Set(i, 0, float64(origin))
	}
	return column
}

// exportedTrace has a row for each step. Those of dedicated atoms come class after class, and are labelled so.
func exportedTrace(dictionaries []train.Dictionary) (output.Data, error) {
	out := output.Data{Key: "trace"}
	var entries []float64
	for _, d := range dictionaries {
		names, columns := traceColumns(d.Trace)
		if out.Columns != nil && !slices.Equal(names, out.Columns) {
			return out, fmt.Errorf("the atoms of class %q have other outputs than those before them", d.Class)
		}
		out.Columns = names
		for step := range d.Trace.Values {
			entries = append(entries, float64(step))
			for _, column := range columns {
				entries = append(entries, column[step])
			}
			if d.Class != "" {
				out.Labels = append(out.Labels, d.Class)
			}
		}
	}
	if entries == nil {
		return out, errors.New("the model has no trace, since its update was skipped")
	}
	out.X = mat.NewDense(len(entries)/len(out.Columns), len(out.Columns), entries)
	return out, nil
}

// traceColumns names the step and each column that has a value for every step.
func traceColumns(trace train.Trace) (names []string, columns [][]float64) {
	names = []string{"step"}
	add := func(name string, values []float64) {
		for slices.Contains(names, name) {
			name = "output " + name
		}
		if len(values) == len(trace.Values) {
			names = append(names, name)
			columns = append(columns, values)
		}
	}
	add("objective", trace.Values)
	add("sigma", trace.Sigmas)
	add("validation", trace.Validation)
	for _, name := range slices.Sorted(maps.Keys(trace.Outputs)) {
		add(name, trace.Outputs[name])
	}
	return names, columns
}
