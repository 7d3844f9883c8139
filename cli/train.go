package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/train"
)

type trainJob struct {
	config                   configFlags
	reading                  readFlags
	output, test, testLabels string
	testX, testY, testSheet  string
	holdout                  float64
	resume                   bool
}

func trainCommand(c *console) *cobra.Command {
	var job trainJob
	command := &cobra.Command{
		Use:   "train DATA -o MODEL",
		Short: "Learn a dictionary and a classifier",
		Example: "  itdl train data.csv --preset quick --holdout 0.2 -o model.itdl\n" +
			"  itdl train zip.train.gz --test zip.test.gz --preset paper -o usps.itdl",
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return job.run(command.Context(), c, args[0])
		},
	}
	flags := command.Flags()
	flags.StringVarP(&job.output, "output", "o", "", "`MODEL` file to write")
	flags.StringVar(&job.test, "test", "", "`DATA` to score the finished model on; it chooses nothing")
	flags.Float64Var(&job.holdout, "holdout", 0, "set this `SHARE` of each class aside, and score on it")
	flags.BoolVar(&job.resume, "resume", false, "continue an interrupted run from MODEL.checkpoint")
	job.reading.registerForTraining(flags)
	job.config.register(flags, true)
	group(flags, testingFlags, job.declareTestFlags)
	_ = command.MarkFlagRequired("output")
	command.MarkFlagsMutuallyExclusive("test", "holdout")
	return command
}

func (j *trainJob) declareTestFlags(flags *pflag.FlagSet) {
	flags.StringVar(&j.testLabels, "test-labels", "", "`FILE` with one label for each sample of --test")
	flags.StringVar(&j.testX, "test-x-var", "", "`NAME` of the samples in a .mat, .npz or HDF5 --test (default: --x-var)")
	flags.StringVar(&j.testY, "test-y-var", "", "`NAME` of their labels (default: --y-var, or found if --test-x-var is given)")
	flags.StringVar(&j.testSheet, "test-sheet", "", "`NAME` or number of the sheet in a workbook --test (default: --sheet)")
}

func (j *trainJob) run(ctx context.Context, c *console, path string) error {
	if err := j.check(path); err != nil {
		return err
	}
	data, test, err := j.read(ctx, c, path)
	if err != nil {
		return err
	}
	model, err := j.fitAndSave(ctx, c, path, data)
	if err != nil {
		return err
	}

	r := trainResult{Model: j.output}
	if j.config.preset.searches {
		files := map[string]string{
			"labels": j.reading.LabelsFile, "init": j.config.initFile, "unlabeled": j.reading.unlabeledFile,
		}
		r.Flags = strings.Join(repeatFlags(model, files), " ")
	}
	if test != nil {
		c.beginStage("test")
		evaluation, err := model.Evaluate(ctx, test)
		if err != nil {
			return inFile(cmp.Or(j.test, path), err)
		}
		r.score = newScore(c, evaluation)
		if evaluation.Baselines != nil {
			noteMember(c, model, "the baselines")
		}
		j.config.suggestAuto(c, r.score)
	}
	c.endStage()
	r.Seconds = c.seconds
	return c.show(r)
}

func (j *trainJob) fitAndSave(ctx context.Context, c *console, path string, data *dataset.Set) (*train.Model, error) {
	recorded := append(readingFlagNames(), "holdout")
	if j.config.preset.averages { // No settings stand for both members, so the search itself is what repeats them.
		recorded = append(recorded, "preset")
		for _, setting := range train.Settings() {
			recorded = append(recorded, setting.Flag)
		}
	}
	j.config.DataFlags = dataFlags(j.config.flags, recorded, data.ReadOptions())
	j.config.Progress = c.training
	j.config.InPlace = true
	j.config.Checkpoint = j.checkpoint()
	j.config.Resume = j.resume
	model, err := j.config.fit(ctx, data)
	if err != nil {
		if _, statErr := os.Stat(j.config.Checkpoint); statErr == nil && errors.Is(err, context.Canceled) {
			c.endStage()
			c.note("finished stages are in " + j.config.Checkpoint + "; add --resume to the same command to continue")
		}
		return nil, inFile(path, err)
	}
	c.beginStage("save")
	if err := model.Save(j.output); err != nil {
		return nil, err
	}
	_ = os.Remove(j.config.Checkpoint) // A quick fit never wrote one.
	return model, nil
}

// checkpoint is empty where the output is a device.
func (j *trainJob) checkpoint() string {
	if info, err := os.Stat(j.output); err == nil && !info.Mode().IsRegular() {
		return ""
	}
	return j.output + ".checkpoint"
}

// check refuses what it can before the data is read.
func (j *trainJob) check(path string) error {
	if j.testLabels+j.testX+j.testY+j.testSheet != "" && j.test == "" {
		return usageError{errors.New("--test-labels, --test-sheet, --test-x-var and --test-y-var need --test")}
	}
	if j.holdout >= 1 {
		return usageError{errors.New("--holdout is a share of the samples, and must be below 1")}
	}
	if err := cmp.Or(requirePositive(j.config.flags, "holdout"), j.config.parse()); err != nil {
		return err
	}
	if j.config.Classifier.Kind == train.NoClassifier && (j.test != "" || j.holdout > 0) {
		return usageError{errors.New("--classifier none gives no classes for --test or --holdout to score")}
	}
	return checkOutput(j.output, store.CheckWritable,
		path, j.test, j.testLabels, j.reading.LabelsFile, j.reading.unlabeledFile, j.config.initFile)
}

// read loads every file before training, so that a bad one costs no time.
func (j *trainJob) read(ctx context.Context, c *console, path string) (data, test *dataset.Set, err error) {
	if data, err = j.config.readData(ctx, c, j.reading, path); err != nil {
		return nil, nil, err
	}
	if j.holdout > 0 {
		if data, test, err = data.Split(j.holdout, j.config.Seed); err != nil {
			return nil, nil, usageError{fmt.Errorf("%s: --holdout: %w", path, err)}
		}
		return data, test, nil
	}
	if j.test == "" {
		return data, nil, nil
	}
	reading := j.reading.like(data.ReadOptions())
	reading.LabelsFile, reading.YVar = j.testLabels, cmp.Or(j.testY, reading.YVar)
	if reading.Sheet = cmp.Or(j.testSheet, reading.Sheet); j.testX != "" {
		reading.XVar, reading.YVar = j.testX, j.testY
	}
	if test, err = reading.read(ctx, c, j.test); err != nil {
		return nil, nil, err
	}
	if test.Labels == nil {
		return nil, nil, fmt.Errorf("%s has no labels; name their file with --test-labels", j.test)
	}
	if mat.Equal(test.X, data.X) {
		c.note("note: --test holds the training samples, so its accuracy says nothing of new ones; " +
			"--test-x-var or --test-sheet names other samples in the same file")
	}
	noteScale(c, j.test, test, linalg.Magnitude(data.X))
	return data, test, nil
}

type trainResult struct {
	Model string `json:"model"`
	Flags string `json:"flags,omitempty"` // that repeat a search's choice
	*score
	Seconds map[string]float64 `json:"seconds"`
}

func (r trainResult) print(w io.Writer) {
	fmt.Fprintf(w, "model\t%s\n", r.Model)
	if r.Flags != "" {
		fmt.Fprintf(w, "repeat with\t%s\n", printable(r.Flags))
	}
	if r.score != nil {
		r.score.print(w)
	}
}
