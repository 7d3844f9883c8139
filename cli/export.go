package cli

import (
	"fmt"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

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
		Long:  "Write the atoms, one a row, in the order of the codes. They live in the space of the scaled signals.",
		Args:  cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			matrix, known := exportable[part]
			if !known {
				return usageError{fmt.Errorf("--part is %q; choose atoms, selected or phi", part)}
			}
			if err := checkOutput(path, output.Check, args[0]); err != nil {
				return err
			}
			model, err := train.Load(args[0])
			if err != nil {
				return err
			}
			var entries []float64
			var width int
			for _, dictionary := range model.Dictionaries() {
				entries, width = append(entries, linalg.Entries(matrix(dictionary))...), dictionary.Atoms.RawMatrix().Cols
			}
			out := signalLayout(model)
			out.Key, out.X = part, mat.NewDense(len(entries)/width, width, entries)
			return writeAndShow(c, path, out)
		},
	}
	registerMatrixOutput(command, &path)
	command.Flags().StringVar(&part, "part", "atoms", "atoms; selected, the atoms before the update; or phi, the columns of Φ as rows")
	return command
}
