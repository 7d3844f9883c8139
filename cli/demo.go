package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/itdl-go/itdl/cli/internal/report"
	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/train"
)

const demoHoldout = 0.3

func demoCommand(c *console) *cobra.Command {
	var folder string
	command := &cobra.Command{
		Use:   "demo",
		Short: "Search for a model of the built-in digits, and write a report",
		Long: "demo trains on 70% of 1797 handwritten digits, and scores the rest.\n" +
			"It writes report.html, model.itdl, train.csv and test.csv, to try the other commands on.",
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			return runDemo(command.Context(), c, dataset.Digits(), folder)
		},
	}
	command.Flags().StringVar(&folder, "out", "itdl-demo", "`DIR` to write into")
	return command
}

func runDemo(ctx context.Context, c *console, digits *dataset.Set, folder string) error {
	r, err := prepareDemo(folder)
	if err != nil {
		return err
	}
	training, test, err := digits.Split(demoHoldout, 0)
	if err != nil {
		return err
	}
	c.note(fmt.Sprintf("handwritten digits of 8×8 pixels: %d to train on, %d held out",
		len(training.Labels), len(test.Labels)))
	// Linear codes have the selection, the atoms and the update that the report is to show.
	search := compare.Auto{
		Config:      train.Config{Baselines: true, GaussianBaseline: true, Progress: c.training},
		KeepEncoder: true,
	}
	model, err := search.Fit(ctx, training)
	if err != nil {
		return err
	}
	page, score, err := buildReport(ctx, c, model, test, report.Options{
		Title: "Handwritten digits",
		Provenance: "The samples were held out of training, and chose nothing. Data: " +
			"Optical Recognition of Handwritten Digits, by E. Alpaydin and C. Kaynak, " +
			"UCI Machine Learning Repository.",
		Command:  trainingCommand(model, filepath.Base(r.Train), filepath.Base(r.Model)),
		Training: training,
	})
	if err != nil {
		return err
	}
	r.score = score
	err = errors.Join(
		store.WriteBytes(r.Report, page),
		model.Save(r.Model),
		dataset.Write(r.Train, training),
		dataset.Write(r.Test, test),
	)
	if err != nil {
		return err
	}
	return c.show(r)
}

// prepareDemo names the outputs, and makes sure that they can be written.
func prepareDemo(folder string) (r demoResult, err error) {
	if folder == "" {
		return r, usageError{errors.New("--out needs a folder")}
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return r, err
	}
	r.Report, r.Model = filepath.Join(folder, "report.html"), filepath.Join(folder, "model.itdl")
	r.Train, r.Test = filepath.Join(folder, "train.csv"), filepath.Join(folder, "test.csv")
	for _, path := range []string{r.Report, r.Model, r.Train, r.Test} {
		if err := store.CheckWritable(path); err != nil {
			return r, err
		}
	}
	return r, nil
}

type demoResult struct {
	reportResult
	Model string `json:"model"`
	Train string `json:"train"`
	Test  string `json:"test"`
}

func (r demoResult) print(w io.Writer) {
	r.reportResult.print(w)
	model, test := shellPath(r.Model), shellPath(r.Test)
	fmt.Fprint(w, "\nOpen the report in a browser. Then try:\n")
	fmt.Fprintf(w, "  itdl eval %s %s\n  itdl predict %[1]s %[2]s\n", model, test)
	short := shellPath(filepath.Join(filepath.Dir(r.Model), "two-atoms.itdl"))
	fmt.Fprintf(w, "  itdl train %s --test %s --preset auto --sparsity 2 -o %s\n", shellPath(r.Train), test, short)
}

// shellPath writes a path so that a shell passes it as one argument, and not as a flag.
func shellPath(path string) string {
	path = filepath.ToSlash(path)
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	return shellWord(path)
}
