package compare_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/train"
)

// numbered has each row's number as its one feature, and that number's parity as its class.
func numbered(samples int) *dataset.Set {
	data := &dataset.Set{X: mat.NewDense(samples, 1, nil)}
	for i := range samples {
		data.X.Set(i, 0, float64(i))
		data.Labels = append(data.Labels, fmt.Sprint(i%2))
	}
	return data
}

// erring is wrong on the rows that it is told to be, and counts its calls.
func erring(name string, calls *atomic.Int64, wrong func(row int) bool) compare.Candidate {
	return compare.Candidate{Name: name, Method: func(_ context.Context, trial *train.Trial, _ uint64) (*train.Answer, error) {
		calls.Add(1)
		answer := &train.Answer{Seconds: 2}
		for _, value := range mat.Col(nil, 0, trial.Held) {
			row := int(value)
			if slices.Contains(mat.Col(nil, 0, trial.Training.X), value) {
				return nil, errors.New("a held sample is in the training part")
			}
			if wrong(row) {
				row++
			}
			answer.Predicted = append(answer.Predicted, fmt.Sprint(row%2))
		}
		return answer, nil
	}}
}

func below(limit int) func(int) bool { return func(row int) bool { return row < limit } }

var failing = compare.Candidate{Name: "failing", Method: func(context.Context, *train.Trial, uint64) (*train.Answer, error) {
	return nil, errors.New("no luck")
}}

func TestRunPairsTheFoldsAndOutlivesAFailure(t *testing.T) {
	var calls atomic.Int64
	candidates := []compare.Candidate{failing, erring("a", &calls, below(10)), erring("b", &calls, below(30)), erring("even", &calls, func(row int) bool { return row%2 == 1 })}
	rows, err := compare.Run(t.Context(), numbered(100), candidates, compare.Settings{Folds: 4, Seeds: 2})
	if err != nil || rows[0].Err == nil || calls.Load() != 24 {
		t.Fatalf("%+v after %d calls: %v", rows, calls.Load(), err)
	}
	a, b := rows[1], rows[2]
	if a.Accuracy != 0.9 || b.Accuracy != 0.7 || a.Difference != nil || len(b.Folds) != 8 || b.Seconds != 2 || b.OnlyClass != "" || rows[3].OnlyClass != "0" {
		t.Errorf("got %+v", rows)
	}
	squares := 0.0
	for i := range a.Folds {
		deviation := b.Folds[i] - a.Folds[i] + 0.2
		squares += deviation * deviation
	}
	const studentT7 = 2.364624
	reach := studentT7 * math.Sqrt(squares/7*(1.0/8+1.0/3))
	if d := b.Difference; math.Abs(d.Mean+0.2) > 1e-12 || math.Abs(d.High+0.2-reach) > 1e-6 || math.Abs(d.Low+0.2+reach) > 1e-6 {
		t.Errorf("got %+v, want -0.2 ± %v", d, reach)
	}
}

func TestBestLeansToTheFirstAndDropsThePoorEarly(t *testing.T) {
	for _, samples := range []int{200, 6000} {
		var calls, poorCalls, bestCalls atomic.Int64
		errs := samples / 5
		nearlyAsGood := erring("nearly", &calls, func(row int) bool { return row >= errs && row <= 2*errs })
		poor, best := erring("poor", &poorCalls, below(3*errs)), erring("best", &bestCalls, below(errs))
		winner, rows, err := compare.Best(t.Context(), numbered(samples), []compare.Candidate{failing, poor, nearlyAsGood, best}, compare.Settings{})
		if err != nil || poorCalls.Load() >= bestCalls.Load() || samples == 200 && winner != 2 || winner < 2 {
			t.Errorf("%d samples: %d won of %+v, after %d and %d calls: %v", samples, winner, rows, poorCalls.Load(), bestCalls.Load(), err)
		}
		clearlyWorse := erring("worse", &calls, below(errs+samples/50))
		if winner, _, _ := compare.Best(t.Context(), numbered(samples), []compare.Candidate{clearlyWorse, best}, compare.Settings{}); winner != 1 {
			t.Errorf("%d samples: the first won though it is worse", samples)
		}
	}
	if _, _, err := compare.Best(t.Context(), numbered(20), []compare.Candidate{failing}, compare.Settings{}); err == nil {
		t.Error("a failure won")
	}
}

func TestNoRoundPartsAGroup(t *testing.T) {
	whole := compare.Candidate{Method: func(_ context.Context, trial *train.Trial, _ uint64) (*train.Answer, error) {
		held := mat.Col(nil, 0, trial.Held)
		for _, row := range held {
			if group := fmt.Sprint(int(row) / 10); slices.Contains(trial.Training.Groups, group) {
				return nil, fmt.Errorf("group %s is on both sides", group)
			}
		}
		return &train.Answer{Predicted: make([]string, len(held))}, nil
	}}
	for _, samples := range []int{200, 6000} {
		data := numbered(samples)
		for row := range samples {
			data.Groups = append(data.Groups, fmt.Sprint(row/10))
		}
		_, _, bestErr := compare.Best(t.Context(), data, []compare.Candidate{whole, whole}, compare.Settings{})
		rows, err := compare.Run(t.Context(), data, []compare.Candidate{whole}, compare.Settings{})
		if err := errors.Join(bestErr, err, rows[0].Err); err != nil {
			t.Error(err)
		}
	}
}

func ExampleRun() {
	short := train.Config{Mode: train.Shared, Sparsity: 2, Atoms: 32, Update: train.Update{Skip: true}}
	long := short
	long.Sparsity = 16
	rows, err := compare.Run(context.Background(), dataset.Digits(), []compare.Candidate{
		{Name: "2 atoms", Method: compare.Train(short)}, {Name: "16 atoms", Method: compare.Train(long)},
	}, compare.Settings{Folds: 3})
	if err != nil {
		panic(err)
	}
	fmt.Println(rows[1].Name, "is surely better:", rows[1].Difference.Low > 0)
	// Output: 16 atoms is surely better: true
}
