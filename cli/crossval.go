package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
)

func crossvalCommand(c *console) *cobra.Command {
	var (
		config  configFlags
		reading readFlags
		folds   int
		wanted  metricsFlag
	)
	command := &cobra.Command{
		Use:   "crossval DATA",
		Short: "Score settings by stratified k-fold cross-validation",
		Args:  cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := cmp.Or(config.parse(), requirePositive(config.flags, "folds")); err != nil {
				return err
			}
			data, err := config.readData(command.Context(), c, reading, args[0])
			if err != nil {
				return err
			}
			r, err := crossValidate(command.Context(), c, data, &config, folds, wanted)
			if err != nil {
				return inFile(args[0], err)
			}
			return c.show(r)
		},
	}
	command.Flags().IntVar(&folds, "folds", 5, "number of folds")
	wanted.register(command.Flags())
	reading.registerForTraining(command.Flags())
	config.register(command.Flags(), true)
	return command
}

type crossvalResult struct {
	score           // over all samples, each tested once
	Std   float64   `json:"std"`
	Folds []float64 `json:"folds"`
}

func crossValidate(
	ctx context.Context, c *console, data *dataset.Set, config *configFlags, folds int, wanted metricsFlag,
) (*crossvalResult, error) {
	c.beginStage("folds")
	settings := compare.Settings{Folds: folds, Seed: config.Seed, Metrics: wanted, Progress: c.advance}
	rows, err := compare.Run(ctx, data, []compare.Candidate{{Method: config.method(c)}}, settings)
	if err != nil {
		return nil, err
	}
	row := rows[0]
	r := &crossvalResult{Std: row.Std, Folds: row.Folds}
	r.score = score{Samples: len(data.Labels), Metrics: row.Metrics, Seen: row.Seen, order: wanted.names()}
	if row.Folds != nil {
		r.accuracies = &accuracies{
			Accuracy:  row.Accuracy,
			Balanced:  row.BalancedAccuracy,
			Majority:  row.MajorityAccuracy,
			Baselines: row.Baselines,
		}
	}
	noteSeen(c, row.Seen, true, r.Samples, removeDuplicates)
	noteOnlyClass(c, "the model", row.OnlyClass)
	config.suggestAuto(c, &r.score)
	return r, row.Err
}

func (r *crossvalResult) print(w io.Writer) {
	r.score.print(w)
	if r.accuracies != nil {
		fmt.Fprintf(w, "deviation\t%.2f points over %d folds\n", 100*r.Std, len(r.Folds))
	}
}
