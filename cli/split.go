package cli

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/format/output"
)

func splitCommand(c *console) *cobra.Command {
	var (
		reading  readFlags
		paths    [2]string
		fraction float64
		seed     uint64
	)
	command := &cobra.Command{
		Use:   "split DATA --train FILE --test FILE",
		Short: "Split the data in two, keeping the classes' proportions",
		Args:  cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if sameFile(paths[0], paths[1]) {
				return usageError{errors.New("--train and --test name one file")}
			}
			for _, path := range paths {
				if err := checkOutput(path, output.Check, args[0], reading.LabelsFile); err != nil {
					return err
				}
			}
			data, err := reading.readLabelled(command.Context(), c, args[0])
			if err != nil {
				return err
			}
			var parts [2]*dataset.Set
			parts[0], parts[1], err = data.Split(fraction, seed)
			if err != nil {
				return usageError{inFile(args[0], err)}
			}
			var r splitResult
			for i, file := range []*written{&r.Train, &r.Test} {
				*file, err = writeSet(c, paths[i], parts[i])
				if err != nil {
					return err
				}
			}
			return c.show(r)
		},
	}
	flags := command.Flags()
	flags.StringVar(&paths[0], "train", "", "`FILE` for the samples kept: .npz or .csv")
	flags.StringVar(&paths[1], "test", "", "`FILE` for the samples set aside")
	flags.Float64Var(&fraction, "holdout", 0.2, "`share` of each class to set aside")
	flags.Uint64Var(&seed, "seed", 0, "seed of the draw")
	_ = command.MarkFlagRequired("train")
	_ = command.MarkFlagRequired("test")
	reading.register(flags)
	reading.registerGroup(flags)
	reading.registerMissing(flags)
	return command
}

type splitResult struct {
	Train written `json:"train"`
	Test  written `json:"test"`
}

func (r splitResult) print(w io.Writer) {
	r.Train.print(w)
	r.Test.print(w)
}
