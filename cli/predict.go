package cli

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/store"
)

func predictCommand(c *console) *cobra.Command {
	var (
		reading readFlags
		output  string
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
			r := predictions{Names: data.Names}
			if r.Predicted, err = model.Predict(command.Context(), data.X); err != nil {
				return inFile(args[1], err)
			}
			switch {
			case output != "":
				if err := store.WriteFile(output, r.writeCSV); err != nil {
					return err
				}
				return c.show(written{output, len(r.Predicted), 2})
			case c.json:
				return c.show(r)
			default: // not through show, which would align a label's tabs
				return r.writeCSV(c.stdout)
			}
		},
	}
	command.Flags().StringVarP(&output, "output", "o", "", "`FILE` to write the CSV to (default: standard output)")
	reading.register(command.Flags())
	reading.registerMissing(command.Flags())
	return command
}

type predictions struct {
	Names     []string `json:"names,omitempty"`
	Predicted []string `json:"predicted"`
}

func (p predictions) print(w io.Writer) { _ = p.writeCSV(w) }

// writeCSV names a sample by its image's path, or else by its number from 1.
func (p predictions) writeCSV(w io.Writer) error {
	records := [][]string{{"sample", "predicted"}}
	for i, class := range p.Predicted {
		name := strconv.Itoa(i + 1)
		if p.Names != nil {
			name = cell.Escape(p.Names[i])
		}
		records = append(records, []string{name, cell.Escape(class)})
	}
	return csv.NewWriter(w).WriteAll(records)
}
