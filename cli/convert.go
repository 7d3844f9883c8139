package cli

import (
	"github.com/spf13/cobra"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/format/output"
)

func convertCommand(c *console) *cobra.Command {
	var (
		reading readFlags
		path    string
	)
	command := &cobra.Command{
		Use:   "convert DATA -o FILE",
		Short: "Write the data as read, unscaled: X and y",
		Args:  cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := checkOutput(path, output.Check, args[0], reading.LabelsFile); err != nil {
				return err
			}
			data, err := reading.read(command.Context(), c, args[0])
			if err != nil {
				return err
			}
			file, err := writeSet(c, path, data)
			if err != nil {
				return err
			}
			return c.show(file)
		},
	}
	registerMatrixOutput(command, &path)
	reading.register(command.Flags())
	reading.registerGroup(command.Flags())
	reading.registerMissing(command.Flags())
	return command
}

func writeSet(c *console, path string, data *dataset.Set) (written, error) {
	if (data.Labels != nil || data.Groups != nil || data.Side != nil) && !output.HoldsLabels(path) {
		c.note("note: " + path + " has no place for the labels, groups or side data; .npz and .csv keep them")
	}
	rows, columns := data.X.Dims()
	return written{path, rows, columns}, dataset.Write(path, data)
}
