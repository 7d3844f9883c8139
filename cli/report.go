package cli

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/itdl-go/itdl/cli/internal/report"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/train"
)

func reportCommand(c *console) *cobra.Command {
	var (
		reading readFlags
		path    string
	)
	command := &cobra.Command{
		Use:   "report MODEL DATA -o FILE.html",
		Short: "Write one offline page about a model, and how it does on the data",
		Example: "  itdl report model.itdl test.csv -o report.html\n" +
			"  itdl report usps.itdl zip.test.gz --image-size 16x16 -o usps.html",
		Args: cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			if err := checkOutput(path, store.CheckWritable, args[0], args[1], reading.LabelsFile); err != nil {
				return err
			}
			model, data, err := reading.readFor(command.Context(), c, args[0], args[1])
			if err != nil {
				return err
			}
			page, r, err := buildReport(command.Context(), c, model, data, report.Options{
				Title:      filepath.Base(args[0]) + " on " + filepath.Base(args[1]),
				Provenance: "The scores are fair only if training saw none of these samples.",
				Command:    trainingCommand(model, "DATA", "MODEL"),
			})
			if err != nil {
				return inFile(args[1], err)
			}
			if err := store.WriteBytes(path, page); err != nil {
				return err
			}
			return c.show(reportResult{r, path})
		},
	}
	command.Flags().StringVarP(&path, "output", "o", "", "HTML `FILE` to write")
	_ = command.MarkFlagRequired("output")
	reading.register(command.Flags())
	reading.registerMissing(command.Flags())
	return command
}

func buildReport(
	ctx context.Context, c *console, model *train.Model, data *dataset.Set, options report.Options,
) ([]byte, *score, error) {
	c.beginStage("report")
	page, evaluation, err := report.Build(ctx, model, data, options)
	if err != nil {
		return nil, nil, err
	}
	s := newScore(c, evaluation)
	s.noteSeenBy(c, model, data)
	return page, s, nil
}

// trainingCommand is the command line that repeats a model's training, broken into lines for a shell.
func trainingCommand(model *train.Model, dataPath, modelPath string) string {
	const lineWidth = 100
	lines := []string{"itdl train " + dataPath + " -o " + modelPath}
	for _, flag := range repeatFlags(model, nil) {
		if len(lines[len(lines)-1])+len(flag) > lineWidth {
			lines = append(lines, " ")
		}
		lines[len(lines)-1] += " " + flag
	}
	return strings.Join(lines, " \\\n")
}

type reportResult struct {
	*score
	Report string `json:"report"`
}

func (r reportResult) print(w io.Writer) {
	r.score.print(w)
	fmt.Fprintf(w, "report\t%s\n", printable(r.Report))
}
