package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/train"
)

func crossvalCommand(c *console) *cobra.Command {
	var (
		config  configFlags
		reading readFlags
		folds   int
	)
	command := &cobra.Command{
		Use:   "crossval DATA",
		Short: "Score settings by stratified k-fold cross-validation",
		Args:  cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := config.parse(); err != nil {
				return err
			}
			data, err := reading.readLabelled(command.Context(), c, args[0])
			if err == nil {
				err = config.readInit(command.Context(), data)
			}
			if err != nil {
				return err
			}
			r, err := crossValidate(command.Context(), c, data, config.Config, folds)
			if err != nil {
				return inFile(args[0], err)
			}
			return c.show(r)
		},
	}
	command.Flags().IntVar(&folds, "folds", 5, "number of folds")
	config.register(command.Flags())
	reading.register(command.Flags())
	reading.registerGroup(command.Flags())
	return command
}

type crossvalResult struct {
	score           // over all samples, each tested once
	Std   float64   `json:"std"`
	Folds []float64 `json:"folds"`
}

func crossValidate(ctx context.Context, c *console, data *dataset.Set, config train.Config, k int) (*crossvalResult, error) {
	folds, err := data.Folds(k, config.Seed)
	if err != nil {
		return nil, usageError{err}
	}
	config.Progress = func(p train.Progress) { c.advance(p.Done, p.Total) }
	r := &crossvalResult{score: score{Samples: len(data.Labels)}}
	var mean train.Baselines
	for i, fold := range folds {
		c.beginStage(fmt.Sprintf("fold %d", i+1))
		model, err := train.Fit(ctx, data.Subset(fold.Train), config)
		if err != nil {
			return nil, fmt.Errorf("fold %d: %w", i+1, err)
		}
		evaluation, err := model.Evaluate(ctx, data.Subset(fold.Test))
		if err != nil {
			return nil, fmt.Errorf("fold %d: %w", i+1, err)
		}
		r.Folds = append(r.Folds, evaluation.Accuracy)
		share := float64(evaluation.Samples) / float64(r.Samples)
		r.Accuracy += share * evaluation.Accuracy
		if b := evaluation.Baselines; b != nil {
			mean.BeforeUpdate += share * b.BeforeUpdate
			mean.LinearSVM += share * b.LinearSVM
			r.Baselines = &mean
		}
	}
	r.Accuracy, r.Std = min(1, r.Accuracy), stat.StdDev(r.Folds, nil)
	return r, nil
}

func (r *crossvalResult) print(w io.Writer) {
	r.score.print(w)
	fmt.Fprintf(w, "deviation\t%.2f points over %d folds\n", 100*r.Std, len(r.Folds))
}
