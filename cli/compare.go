package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/cli/internal/report"
	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/train"
)

type compareJob struct {
	compare.Settings
	config          configFlags
	reading         readFlags
	varied, outputs []string
	variants        []variant
	triesColor      bool // some variant does
}

// comparisonFormats has what compare can write, by extension.
var comparisonFormats = map[string]func(*report.Comparison) ([]byte, error){".csv": (*report.Comparison).CSV, ".html": (*report.Comparison).HTML}

func compareCommand(c *console) *cobra.Command {
	var job compareJob
	command := &cobra.Command{
		Use:   "compare DATA...",
		Short: "Cross-validate several settings on the same folds",
		Long: "compare scores every combination of the --vary flags on each data set, " +
			"and gives its difference from the first.\n" +
			"A setting that fails is reported in its row, and the others go on.",
		Example: "  itdl compare data.csv --vary preset= --vary preset=auto\n" +
			"  itdl compare a.csv b.csv --mode shared --vary objective=qmi --vary objective=nca " +
			"--vary sparsity=2 --vary sparsity=9 --seeds 3 -o table.html",
		Args: cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			if err := job.check(paths); err != nil {
				return err
			}
			return job.run(command.Context(), c, paths)
		},
	}
	flags := command.Flags()
	flags.StringArrayVar(&job.varied, "vary", nil,
		"`FLAG=VALUE` to try: values of one flag are alternatives, and different flags multiply; FLAG= is its default")
	flags.IntVar(&job.Seeds, "seeds", 1, "times to draw the folds and train, from --seed upwards")
	flags.IntVar(&job.Folds, "folds", 5, "number of folds")
	flags.StringArrayVarP(&job.outputs, "output", "o", nil, "`FILE` to write: .csv, or .html with a plot; may repeat")
	job.reading.registerForTraining(flags)
	job.config.register(flags, false)
	return command
}

func (j *compareJob) check(paths []string) (err error) {
	if j.variants, err = multiply(j.varied); err != nil {
		return usageError{err}
	}
	if err := requirePositive(j.config.flags, "seeds", "folds"); err != nil {
		return err
	}
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil {
			return err
		}
	}
	for _, output := range j.outputs {
		if comparisonFormats[strings.ToLower(filepath.Ext(output))] == nil {
			return usageError{fmt.Errorf("--output %s must end in .csv or .html", output)}
		}
		if err := checkOutput(output, store.CheckWritable, append(paths, j.reading.LabelsFile, j.reading.unlabeledFile)...); err != nil {
			return err
		}
	}
	// A variant may mend what the other flags leave unsound, so they are not checked together here.
	given, err := j.config.only("seed", "class-weight")
	j.Seed = given.Seed
	j.Balanced = given.Classifier.ClassWeight == train.Balanced
	return err
}

// run shows and writes the data sets that are finished, also after an interruption.
func (j *compareJob) run(ctx context.Context, c *console, paths []string) error {
	table := &report.Comparison{Folds: j.Folds, Seeds: j.Seeds, Balanced: j.Balanced}
	var firstFailure error
	for _, path := range paths {
		rows, err := j.score(ctx, c, path)
		if ctx.Err() != nil {
			break
		}
		for i, v := range j.variants {
			row := compare.Row{Name: v.String(), Err: err}
			if err == nil {
				row = rows[i]
				noteOnlyClass(c, row.Name, row.OnlyClass)
			}
			firstFailure = cmp.Or(firstFailure, inFile(path, row.Err))
			table.Add(path, row)
		}
	}
	if !slices.ContainsFunc(table.Rows, func(row report.ComparisonRow) bool { return row.Error == "" }) {
		return cmp.Or(ctx.Err(), firstFailure)
	}
	errs := []error{ctx.Err(), c.show(comparison{table})}
	for _, output := range j.outputs {
		content, err := comparisonFormats[strings.ToLower(filepath.Ext(output))](table)
		if err == nil {
			err = store.WriteBytes(output, content)
		}
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}

func (j *compareJob) score(ctx context.Context, c *console, path string) ([]compare.Row, error) {
	for _, v := range j.variants {
		if config, err := j.settings(v); err == nil {
			j.triesColor = j.triesColor || config.triesColor()
			j.reading.Shrink = j.reading.Shrink || config.readsImages()
		}
	}
	data, err := j.reading.readTraining(ctx, c, path, j.triesColor, true)
	if err != nil {
		return nil, err
	}
	candidates := make([]compare.Candidate, len(j.variants))
	for i, v := range j.variants {
		candidates[i] = compare.Candidate{Name: v.String(), Method: j.method(ctx, c, v, data)}
	}
	c.beginStage("compare")
	j.Progress = c.advance
	return compare.Run(ctx, data, candidates, j.Settings)
}

func (j *compareJob) settings(v variant) (*configFlags, error) {
	config, err := v.settings(j.config.flags)
	if err != nil {
		return nil, err
	}
	config.keepColor = j.config.flags.Changed("color")
	return config, nil
}

// method fails in each fold if the variant cannot be used, and says so at once.
func (j *compareJob) method(ctx context.Context, c *console, v variant, data *dataset.Set) compare.Method {
	config, err := j.settings(v)
	if err == nil {
		err = config.adapt(ctx, c, data)
	}
	if err != nil {
		c.note(printable(fmt.Sprintf("note: %s cannot run: %v", v, err)))
		return func(context.Context, *train.Trial, uint64) (*train.Answer, error) { return nil, usageError{err} }
	}
	method := config.method(c)
	if data.Channels == 0 || !j.triesColor || config.triesColor() {
		return method
	}
	// The colours were read for another variant, so this one gets the grey that it would get by itself.
	return func(ctx context.Context, trial *train.Trial, seed uint64) (*train.Answer, error) {
		held := &dataset.Set{X: mat.DenseCopyOf(trial.Held), Channels: data.Channels}
		return method(ctx, &train.Trial{Training: trial.Training.Gray(), Held: held.Gray().X}, seed)
	}
}

type comparison struct{ *report.Comparison }

func (r comparison) print(w io.Writer) { fmt.Fprint(w, r.Text()) }
