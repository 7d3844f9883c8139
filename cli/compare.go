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
	"github.com/itdl-go/itdl/metrics"
	"github.com/itdl-go/itdl/train"
)

type compareJob struct {
	compare.Settings
	config                             configFlags
	reading                            readFlags
	testing                            testFlags
	metrics                            metricsFlag
	varied, candidates, tests, outputs []string
	foldScores                         string
	variants                           []variant
	triesColor                         bool // some variant does
}

// comparisonFormats has what compare can write, by extension.
var comparisonFormats = map[string]func(*report.Comparison) ([]byte, error){
	".csv":  (*report.Comparison).CSV,
	".html": (*report.Comparison).HTML,
}

func compareCommand(c *console) *cobra.Command {
	var job compareJob
	command := &cobra.Command{
		Use:   "compare DATA...",
		Short: "Cross-validate several settings on the same folds",
		Long: "compare scores each --candidate, and every combination of the --vary flags, on each data set, " +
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
	flags.StringArrayVar(&job.candidates, "candidate", nil,
		"`NAME: FLAGS` to try together, as in 'small: --sparsity 2 --atoms 20'; may repeat")
	job.metrics.register(flags)
	flags.StringArrayVar(&job.tests, "test", nil, "`DATA` to score on, in place of folds; give one for each data set")
	flags.BoolVar(&job.HoldClasses, "hold-classes", false,
		"hold whole classes out of each fold, and measure their codes (default metrics: recall@1,map@r)")
	flags.IntVar(&job.Seeds, "seeds", 1, "times to draw the folds and train, from --seed upwards")
	flags.IntVar(&job.Folds, "folds", 5, "number of folds")
	flags.StringArrayVarP(&job.outputs, "output", "o", nil, "`FILE` to write: .csv, or .html with a plot; may repeat")
	flags.StringVar(&job.foldScores, "fold-scores", "", "CSV `FILE` to write, with the scores of each fold")
	job.reading.registerForTraining(flags)
	job.config.register(flags, false)
	group(flags, testingFlags, job.testing.declare)
	command.MarkFlagsMutuallyExclusive("test", "folds")
	command.MarkFlagsMutuallyExclusive("test", "hold-classes")
	return command
}

func (j *compareJob) checkFiles(paths []string) error {
	if len(j.tests) > 0 && len(j.tests) != len(paths) {
		return usageError{fmt.Errorf("%d data sets need a --test each, and there are %d", len(paths), len(j.tests))}
	}
	inputs := slices.Concat(paths, j.tests)
	for _, path := range inputs {
		if _, err := os.Stat(path); err != nil {
			return err
		}
	}
	inputs = append(inputs, j.reading.LabelsFile, j.reading.unlabeledFile, j.testing.labels)
	for _, output := range j.outputs {
		if comparisonFormats[strings.ToLower(filepath.Ext(output))] == nil {
			return usageError{fmt.Errorf("--output %s must end in .csv or .html", output)}
		}
		if err := checkOutput(output, store.CheckWritable, inputs...); err != nil {
			return err
		}
	}
	if j.foldScores == "" {
		return nil
	}
	return checkOutput(j.foldScores, store.CheckWritable, append(inputs, j.outputs...)...)
}

func (j *compareJob) check(paths []string) (err error) {
	j.variants, err = parseVariants(j.candidates, j.varied)
	if err != nil {
		return usageError{err}
	}
	err = cmp.Or(requirePositive(j.config.flags, "seeds", "folds"), j.testing.check(len(j.tests) > 0),
		j.checkFiles(paths))
	if err != nil {
		return err
	}
	if j.HoldClasses && len(j.metrics) == 0 {
		j.metrics = metricsFlag{metrics.RecallAt(1), metrics.MAPAtR()}
	}
	j.Metrics = j.metrics
	// A variant may mend what the other flags leave unsound, so they are not checked together here.
	given, err := j.config.only("seed", "class-weight")
	j.Seed = given.Seed
	j.Balanced = given.Classifier.ClassWeight == train.Balanced
	return err
}

// run shows and writes the data sets that are finished, also after an interruption.
func (j *compareJob) run(ctx context.Context, c *console, paths []string) error {
	table := &report.Comparison{Folds: j.Folds, Seeds: j.Seeds, Balanced: j.Balanced, Metrics: j.metrics.names()}
	table.FirstSeed, table.HoldsClasses = j.Seed, j.HoldClasses
	if len(j.tests) > 0 {
		table.Folds = 1
	}
	var firstFailure error
	for set, path := range paths {
		rows, err := j.score(ctx, c, path, set)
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
	write := func(path string, format func(*report.Comparison) ([]byte, error)) {
		content, err := format(table)
		if err == nil {
			err = store.WriteBytes(path, content)
		}
		errs = append(errs, err)
	}
	for _, output := range j.outputs {
		write(output, comparisonFormats[strings.ToLower(filepath.Ext(output))])
	}
	if j.foldScores != "" {
		write(j.foldScores, (*report.Comparison).FoldsCSV)
	}
	return errors.Join(errs...)
}

func (j *compareJob) score(ctx context.Context, c *console, path string, set int) ([]compare.Row, error) {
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
	scored := data
	if len(j.tests) > 0 {
		j.Test, err = j.testing.read(ctx, c, j.reading, j.tests[set], data)
		if err != nil {
			return nil, err
		}
		scored = j.Test
	}
	candidates := make([]compare.Candidate, len(j.variants))
	for i, v := range j.variants {
		candidates[i] = compare.Candidate{Name: v.String(), Method: j.method(ctx, c, v, data)}
	}
	c.beginStage("compare")
	j.Progress = c.advance
	rows, err := compare.Run(ctx, data, candidates, j.Settings)
	if at := slices.IndexFunc(rows, func(row compare.Row) bool { return row.Err == nil }); at >= 0 {
		noteSeen(c, rows[at].Seen, true, len(scored.Labels), removeDuplicates)
	}
	return rows, err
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
		return method(ctx, &train.Trial{Training: trial.Training.Gray(), Held: held.Gray().X, Needs: trial.Needs}, seed)
	}
}

type comparison struct{ *report.Comparison }

func (r comparison) print(w io.Writer) { fmt.Fprint(w, r.Text()) }
