package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/overlap"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/metrics"
	"github.com/itdl-go/itdl/train"
)

// outcome is a candidate's result on one split.
type outcome struct {
	Predicted  []int            `json:"predicted"`        // −1 for a name that is no class
	Scores     []float32        `json:"scores,omitempty"` // by rows, with a column for each class
	Dimensions int              `json:"dimensions"`
	Seconds    float64          `json:"seconds"`
	Baselines  *train.Baselines `json:"baselines,omitempty"`
	measures   measures
	seen       int // held samples that equal a training sample
	split      *split
}

func (o outcome) Bytes() int64 { return int64(8*len(o.Predicted) + 4*len(o.Scores)) }

// entry is a candidate and its results so far.
type entry struct {
	Candidate
	key      stage.Key // of its outcomes in the store; only a search's entries have one
	outcomes []outcome
	err      error
	rows     []int     // that the outcomes held out, in order
	scores   []float64 // from 0 to 1, for each of those
}

// engine evaluates candidates on splits.
type engine struct {
	Settings
	data    *dataset.Set
	numbers map[string]int // of the classes
	truth   []int

	store       stage.Store // keeps nothing outside a search
	keepsScores bool        // so as to rank by the Brier score
	countsSeen  bool
	mutex       sync.Mutex
	done, total int
}

func newEngine(data *dataset.Set, settings Settings) (*engine, error) {
	if data == nil || linalg.IsEmpty(data.X) {
		return nil, errors.New("there are no samples")
	}
	if rows, _ := data.X.Dims(); len(data.Labels) != rows || data.Groups != nil && len(data.Groups) != rows {
		return nil, fmt.Errorf("%d samples have %d labels and %d group names", rows, len(data.Labels), len(data.Groups))
	}
	rows := len(data.Labels)
	if err := cmp.Or(linalg.CheckSide(data.Side, rows), linalg.CheckWeights(data.Weights, rows)); err != nil {
		return nil, err
	}
	labeled := *data
	if test := settings.Test; test != nil {
		if linalg.IsEmpty(test.X) || len(test.Labels) != test.X.RawMatrix().Rows {
			return nil, errors.New("the test set needs samples, and a label for each")
		}
		labeled.Labels = slices.Concat(data.Labels, test.Labels)
	}
	classes, truth := labeled.Classes()
	e := &engine{Settings: settings, data: data, numbers: map[string]int{}, truth: truth}
	for number, name := range classes {
		e.numbers[name] = number
	}
	return e, nil
}

func newEntries(candidates []Candidate) ([]*entry, error) {
	if len(candidates) == 0 {
		return nil, errors.New("there are no candidates")
	}
	entries := make([]*entry, len(candidates))
	for i, candidate := range candidates {
		if candidate.Method == nil {
			return nil, fmt.Errorf("the candidate %q has no method", candidate.Name)
		}
		entries[i] = &entry{Candidate: candidate}
	}
	return entries, nil
}

// expect starts the count of progress.
func (e *engine) expect(fits int) {
	e.done = 0
	e.total = fits
}

func (e *engine) advance(fits int) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.done += fits
	if e.Progress != nil {
		e.Progress(e.done, e.total)
	}
}

// attempt is an outcome, or why there is none.
type attempt struct {
	outcome
	err error
}

// evaluate adds each entry's outcomes on the splits, or its first error. The splits run side by side.
func (e *engine) evaluate(ctx context.Context, splits []*split, entries []*entry) error {
	// Each split holds about eight copies of its samples, so the memory may allow only a few at a time.
	bytes := memory.Floats(8, len(splits[0].Train)+len(splits[0].Test), e.data.X.RawMatrix().Cols)
	running := make(chan struct{}, max(1, min(int64(len(splits)), memory.Available()/bytes)))
	attempts := make([][]attempt, len(splits))
	err := parallel.Try(ctx, len(splits), func(i int) error {
		running <- struct{}{}
		defer func() { <-running }()
		attempts[i] = e.attemptAll(ctx, splits[i], entries)
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	for i, s := range splits {
		for j, entry := range entries {
			switch a := attempts[i][j]; {
			case entry.err != nil:
			case a.err != nil:
				entry.err = fmt.Errorf("%s: %w", s.name, a.err)
			default:
				entry.outcomes = append(entry.outcomes, a.outcome)
			}
		}
	}
	return nil
}

// attemptAll runs the entries on one split, whose rows are copied only if the store lacks an outcome.
func (e *engine) attemptAll(ctx context.Context, s *split, entries []*entry) []attempt {
	trial := sync.OnceValue(func() *train.Trial {
		training, held := e.data, e.Test
		if held == nil {
			training, held = s.Sets(e.data)
		}
		return &train.Trial{Training: training, Held: held.X, Needs: metrics.NeedsOf(e.Metrics)}
	})
	seen := 0
	if e.countsSeen {
		seen = overlap.Between(trial().Training.X, trial().Held)
	}
	splitKey := s.key()
	attempts := make([]attempt, len(entries))
	for i, entry := range entries {
		if entry.err == nil {
			o, err := stage.Recall(e.store, stage.Derive("outcome", entry.key, splitKey), "outcome",
				func() (outcome, error) {
					return e.try(ctx, entry.Method, trial(), s)
				})
			o.split = s
			o.seen = seen
			attempts[i] = attempt{o, err}
		}
		if ctx.Err() != nil {
			break
		}
		e.advance(1)
	}
	return attempts
}

func (e *engine) try(ctx context.Context, method Method, trial *train.Trial, s *split) (outcome, error) {
	answer, err := method(ctx, trial, s.seed)
	if err != nil {
		return outcome{}, err
	}
	if answer != nil && (e.HoldClasses || answer.Predicted == nil && metrics.OnCodes(e.Metrics)) {
		answer = &train.Answer{Codes: answer.Codes, Dimensions: answer.Dimensions, Seconds: answer.Seconds}
	} else if answer == nil || len(answer.Predicted) != len(s.Test) {
		return outcome{}, fmt.Errorf("the method did not give a class for each of the %d held samples", len(s.Test))
	}
	o := outcome{Predicted: e.number(answer.Predicted), Dimensions: answer.Dimensions, Seconds: answer.Seconds}
	if e.keepsScores && answer.Scores != nil && answer.Scores.RawMatrix().Cols == len(e.numbers) {
		for _, score := range linalg.Entries(answer.Scores) {
			o.Scores = append(o.Scores, float32(max(-1e30, min(score, 1e30))))
		}
	}
	accuracy := func(names []string) float64 {
		if len(names) != len(s.Test) {
			return 0
		}
		return classify.Accuracy(e.number(names), stratify.Pick(e.truth, s.Test), false)
	}
	if answer.LinearSVM != nil {
		o.Baselines = &train.Baselines{
			BeforeUpdate: accuracy(answer.BeforeUpdate),
			LinearSVM:    accuracy(answer.LinearSVM),
			GaussianSVM:  accuracy(answer.GaussianSVM),
		}
	}
	o.measures, err = e.measure(answer, trial, s)
	return o, err
}

func (e *engine) number(names []string) []int {
	numbers := slices.Repeat([]int{-1}, len(names))
	for i, name := range names {
		if number, known := e.numbers[name]; known {
			numbers[i] = number
		}
	}
	return numbers
}

// accuracy pools the held samples of some outcomes.
func (e *engine) accuracy(outcomes []outcome, balanced bool) float64 {
	var predicted, truth []int
	for _, o := range outcomes {
		predicted = append(predicted, o.Predicted...)
		truth = append(truth, stratify.Pick(e.truth, o.split.Test)...)
	}
	return classify.Accuracy(predicted, truth, balanced)
}
