package cli

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/itdl-go/itdl/internal/page"
	"github.com/itdl-go/itdl/train"
)

func evalCommand(c *console) *cobra.Command {
	var reading readFlags
	command := &cobra.Command{
		Use:   "eval MODEL DATA",
		Short: "Score a model: accuracy, by class, and confusion",
		Args:  cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			model, data, err := reading.readFor(command.Context(), c, args[0], args[1])
			if err != nil {
				return err
			}
			evaluation, err := model.Evaluate(command.Context(), data)
			if err != nil {
				return inFile(args[1], err)
			}
			if evaluation.Baselines != nil {
				noteMember(c, model, "the baselines")
			}
			return c.show(newEvalResult(c, evaluation))
		},
	}
	reading.register(command.Flags())
	reading.registerMissing(command.Flags())
	return command
}

// score is the headline of an evaluation.
type score struct {
	Accuracy  float64          `json:"accuracy"`
	Balanced  float64          `json:"balanced_accuracy"`
	Samples   int              `json:"samples"`
	Unseen    []string         `json:"unseen,omitempty"`
	Untested  []string         `json:"untested,omitempty"`
	Baselines *train.Baselines `json:"baselines,omitempty"`
}

func newScore(c *console, e *train.Evaluation) *score {
	if len(e.Unseen) > 0 {
		c.note(fmt.Sprintf("note: %d of the labels were not seen in training, so their samples count as errors: %s",
			len(e.Unseen), firstFew(e.Unseen)))
	}
	if len(e.Untested) > 0 {
		c.note(fmt.Sprintf("note: %d of the model's classes have no sample here, so no score says anything of them: %s",
			len(e.Untested), firstFew(e.Untested)))
	}
	noteOnlyClass(c, "the model", onlyClass(e.Classes, e.Confusion))
	return &score{e.Accuracy, e.BalancedAccuracy, e.Samples, e.Unseen, e.Untested, e.Baselines}
}

func firstFew(names []string) string {
	const few = 10
	if len(names) > few {
		return fmt.Sprintf("%q and more", names[:few])
	}
	return fmt.Sprintf("%q", names)
}

func (s *score) print(w io.Writer) {
	fmt.Fprintf(w, "accuracy\t%s of %d samples\n", page.Percent(s.Accuracy), s.Samples)
	if s.Baselines != nil {
		fmt.Fprintf(w, "  before the update\t%s\n  plain linear SVM\t%s\n", page.Percent(s.Baselines.BeforeUpdate), page.Percent(s.Baselines.LinearSVM))
		if s.Baselines.GaussianSVM > 0 {
			fmt.Fprintf(w, "  plain Gaussian SVM\t%s\n", page.Percent(s.Baselines.GaussianSVM))
		}
	}
	fmt.Fprintf(w, "balanced accuracy\t%s\n", page.Percent(s.Balanced))
	if len(s.Untested) > 0 {
		fmt.Fprintf(w, "untested classes\t%s\n", firstFew(s.Untested))
	}
}

type evalResult struct {
	*score
	Classes   []string           `json:"classes"`
	ByClass   map[string]float64 `json:"by_class"` // of the classes that have samples
	Confusion [][]int            `json:"confusion"`
	counts    []int
}

func newEvalResult(c *console, e *train.Evaluation) evalResult {
	r := evalResult{newScore(c, e), e.Classes, map[string]float64{}, e.Confusion, make([]int, len(e.Classes))}
	for i, row := range e.Confusion {
		for _, count := range row {
			r.counts[i] += count
		}
		if r.counts[i] > 0 {
			r.ByClass[e.Classes[i]] = float64(row[i]) / float64(r.counts[i])
		}
	}
	return r
}

func (r evalResult) print(w io.Writer) {
	const widestConfusion = 20
	r.score.print(w)
	fmt.Fprint(w, "\nclass\tsamples\taccuracy\t")
	if len(r.Classes) > widestConfusion {
		fmt.Fprint(w, "most often taken for")
	} else {
		for _, class := range r.Classes {
			fmt.Fprintf(w, "→%s\t", printable(class))
		}
	}
	for i, class := range r.Classes {
		if r.counts[i] == 0 {
			continue
		}
		fmt.Fprintf(w, "\n%s\t%d\t%s\t", printable(class), r.counts[i], page.Percent(r.ByClass[class]))
		row := slices.Clone(r.Confusion[i])
		if len(row) <= widestConfusion {
			for _, count := range row {
				fmt.Fprintf(w, "%d\t", count)
			}
		} else if row[i] = 0; slices.Max(row) > 0 {
			fmt.Fprintf(w, "%s (%d)", printable(r.Classes[slices.Index(row, slices.Max(row))]), slices.Max(row))
		}
	}
	fmt.Fprintln(w)
}
