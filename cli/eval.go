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
	var wanted metricsFlag
	command := &cobra.Command{
		Use:   "eval MODEL DATA",
		Short: "Score a model: accuracy, by class, and confusion",
		Args:  cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			model, data, err := reading.readFor(command.Context(), c, args[0], args[1])
			if err != nil {
				return err
			}
			s, evaluation, err := scoreModel(command.Context(), c, model, data, wanted)
			if err != nil {
				return inFile(args[1], err)
			}
			s.noteSeenBy(c, model, data)
			if evaluation == nil {
				return c.show(s)
			}
			return c.show(newEvalResult(s, evaluation))
		},
	}
	wanted.register(command.Flags())
	reading.register(command.Flags())
	reading.registerMissing(command.Flags())
	return command
}

type evalResult struct {
	*score
	Classes   []string           `json:"classes"`
	ByClass   map[string]float64 `json:"by_class"` // of the classes that have samples
	Confusion [][]int            `json:"confusion"`
	counts    []int
}

func newEvalResult(s *score, e *train.Evaluation) evalResult {
	r := evalResult{s, e.Classes, map[string]float64{}, e.Confusion, make([]int, len(e.Classes))}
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
			continue
		}
		row[i] = 0
		if most := slices.Max(row); most > 0 {
			fmt.Fprintf(w, "%s (%d)", printable(r.Classes[slices.Index(row, most)]), most)
		}
	}
	fmt.Fprintln(w)
}
