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

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/overlap"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/metrics"
	"github.com/itdl-go/itdl/train"
)

type trainJob struct {
	config       configFlags
	reading      readFlags
	testing      testFlags
	metrics      metricsFlag
	output, test string
	holdout      float64
	resume       bool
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
	job.metrics.register(flags)
	job.reading.registerForTraining(flags)
	job.config.register(flags, true)
	group(flags, testingFlags, job.testing.declare)
	_ = command.MarkFlagRequired("output")
	command.MarkFlagsMutuallyExclusive("test", "holdout")
	return command
}

func (j *trainJob) run(ctx context.Context, c *console, path string) error {
	if err := j.check(path); err != nil {
		return err
	}
	data, test, err := j.read(ctx, c, path)
	if err != nil {
		return err
	}
	seen := 0
	if test != nil { // Training overwrites its samples.
		seen = overlap.Between(data.X, test.X)
		j.noteSeen(c, seen, len(test.Labels))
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
		r.score, _, err = scoreModel(ctx, c, model, test, j.metrics)
		if err != nil {
			return inFile(cmp.Or(j.test, path), err)
		}
		r.Seen = seen
		j.config.suggestAuto(c, r.score)
	}
	c.endStage()
	r.Seconds = c.seconds
	return c.show(r)
}

func (j *trainJob) noteSeen(c *console, seen, samples int) {
	if j.test != "" && seen == samples {
		c.note(fmt.Sprintf("note: --test holds the training samples, all %d of its own, so its accuracy says nothing "+
			"of new ones; --test-x-var or --test-sheet names other samples in the same file", seen))
		return
	}
	noteSeen(c, seen, true, samples, removeDuplicates)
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
	if err := j.testing.check(j.test != ""); err != nil {
		return err
	}
	isScored := j.test != "" || j.holdout > 0
	if len(j.metrics) > 0 && !isScored {
		return usageError{errors.New("--metric needs samples to score; give --test or --holdout")}
	}
	if j.holdout >= 1 {
		return usageError{errors.New("--holdout is a share of the samples, and must be below 1")}
	}
	if err := cmp.Or(requirePositive(j.config.flags, "holdout"), j.config.parse()); err != nil {
		return err
	}
	if j.config.Classifier.Kind == train.NoClassifier && isScored && !metrics.OnCodes(j.metrics) {
		return usageError{errors.New("--classifier none gives no classes for --test or --holdout to score; " +
			"--metric recall@1 scores its codes")}
	}
	return checkOutput(j.output, store.CheckWritable,
		path, j.test, j.testing.labels, j.reading.LabelsFile, j.reading.unlabeledFile, j.config.initFile)
}

// read loads every file before training, so that a bad one costs no time.
func (j *trainJob) read(ctx context.Context, c *console, path string) (data, test *dataset.Set, err error) {
	data, err = j.config.readData(ctx, c, j.reading, path)
	if err != nil {
		return nil, nil, err
	}
	if j.holdout > 0 {
		data, test, err = data.Split(j.holdout, j.config.Seed)
		if err != nil {
			return nil, nil, usageError{fmt.Errorf("%s: --holdout: %w", path, err)}
		}
		return data, test, nil
	}
	if j.test == "" {
		return data, nil, nil
	}
	test, err = j.testing.read(ctx, c, j.reading, j.test, data)
	return data, test, err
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
