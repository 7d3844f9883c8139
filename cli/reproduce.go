package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/itdl-go/itdl/cli/internal/paper"
)

func reproduceCommand(c *console) *cobra.Command {
	options := paper.Options{Stage: c.beginStage, Progress: c.advance}
	command := &cobra.Command{
		Use:   "reproduce " + strings.Join(paper.Names(), "|") + " --data DIR",
		Short: "Repeat the paper's tables and figures on one of its data sets",
		Long: "reproduce runs the paper's protocol, baselines, and --preset auto, from the raw images.\n" +
			"It writes the table as Markdown and CSV, and the data set's figures as PNG. A run takes some minutes.\n" +
			"DIR holds zip.train.gz and zip.test.gz, CroppedYale/ or yaleb.tar.xz, scenes15/ or scenes15.tar.xz.",
		Example: "  itdl reproduce usps --data data\n" +
			"  itdl reproduce yaleb --data CroppedYale --splits 1 --out faces",
		Args:      cobra.ExactArgs(1),
		ValidArgs: paper.Names(),
		RunE: func(command *cobra.Command, args []string) error {
			if err := requirePositive(command.Flags(), "splits"); err != nil {
				return err
			}
			r, err := paper.Run(command.Context(), args[0], options)
			if errors.Is(err, paper.ErrUsage) {
				return usageError{err}
			}
			if err != nil {
				return err
			}
			c.endStage()
			for _, note := range r.Notes {
				c.note("note: " + note)
			}
			return c.show(reproduceResult{r})
		},
	}
	flags := command.Flags()
	flags.StringVar(&options.Data, "data", "", "`DIR` that holds the data set, or the set's own folder or archive")
	flags.StringVar(&options.Out, "out", "itdl-results", "`DIR` to write into")
	flags.IntVar(&options.Splits, "splits", 0, "random splits (default: 5 for yaleb, 3 for scenes15; usps has one, "+
		"which more would repeat with other seeds)")
	flags.Uint64Var(&options.Seed, "seed", 0, "seed of the first split, which rises by one with each")
	flags.BoolVar(&options.Remedies, "remedies", false, "also validate single changes to the paper's protocol, "+
		"on the training images")
	flags.BoolVar(&options.Rivals, "rivals", false, "also measure the methods that the paper's table only quotes")
	_ = command.MarkFlagRequired("data")
	return command
}

type reproduceResult struct{ *paper.Result }

func (r reproduceResult) print(w io.Writer) {
	fmt.Fprintf(w, "%s: %d training and %d test images\n\n", r.Title, r.Training, r.Test)
	fmt.Fprintln(w, "method\tfeatures\tdimensions\taccuracy, %\tseconds")
	for _, row := range r.Rows {
		fmt.Fprintf(w, "%s\t%s\t%.0f\t%s\t%.1f\n", row.Name, row.Features(), row.Dimensions, row.Percent(), row.Seconds)
	}
	fmt.Fprintf(w, "\n%s:\n", r.Quoted.Source)
	for _, row := range r.Quoted.Rows {
		fmt.Fprintf(w, "%s\t%.2f\n", row.Name, 100*row.Accuracy)
	}
	fmt.Fprintln(w, "\nWritten:")
	for _, file := range r.Files {
		fmt.Fprintln(w, "  "+printable(file))
	}
}
