package update_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/update"
)

// measured returns the value that a formula, which need not depend on Φ, has on each of some mini-batches.
func measured(t *testing.T, problem update.Problem, batch int, measure graph.Formula) (values []float64, size int) {
	t.Helper()
	objective := objectives.New("measure", func(g *graph.Graph) graph.Expr {
		return measure(g).Add(g.Codes().Square().Mean().Scale(1e-7))
	})
	settings := update.Settings{Objective: objective, Batch: batch, Iterations: 60, SkipCheck: true}
	result := must(update.Shared(t.Context(), problem, settings))
	for _, value := range result.Trace.Values {
		values = append(values, math.Round(value*1000)/1000)
	}
	return values, result.Batch
}

func requireAll(t *testing.T, what string, values []float64, want float64) {
	t.Helper()
	if len(values) < 60 || slices.Min(values) != want || slices.Max(values) != want {
		t.Errorf("%s: got %v, want %v in each mini-batch", what, values, want)
	}
}

func withFewLabels(problem update.Problem, labeled int) update.Problem {
	for row := labeled; row < len(problem.Labels); row++ {
		problem.Labels[row] = graph.Unlabeled
	}
	return problem
}

func TestTheLabeledShareOfAMiniBatch(t *testing.T) {
	count := func(g *graph.Graph) graph.Expr { return g.Labeled().Sum() }
	for labeled, want := range map[int]float64{9: 9, 90: 30, 540: 54} {
		values, size := measured(t, withFewLabels(blobs(600, 4, 4), labeled), 60, count)
		requireAll(t, "labelled samples", values, want)
		if size != 60 {
			t.Errorf("with %d labels, a mini-batch has %d samples", labeled, size)
		}
	}
}

func TestBatchIsTheRealSize(t *testing.T) {
	problem := blobs(1000, 4, 4)
	for row := range problem.Labels {
		problem.Labels[row] = row % 200
	}
	values, size := measured(t, problem, 128, func(g *graph.Graph) graph.Expr { return g.OneHot().Sum() })
	if requireAll(t, "samples", values, 400); size != 400 {
		t.Errorf("Batch is %d", size)
	}
}

// together is the share of rows that have another in their mask. It reads the side data "key", which
// follows the rows themselves, and so also shows a graph that was built for another mini-batch.
func together(mask func(*graph.Strip) graph.Expr) graph.Formula {
	return func(g *graph.Graph) graph.Expr {
		key := g.Side("key")
		return graph.Strips(key, key, func(s *graph.Strip) graph.Expr {
			partners := mask(s).MulElem(s.NotItself())
			strangers := partners.MulElem(s.Rows(key).Sub(key.T()).Abs())
			return partners.RowMax().Sub(strangers.RowSums())
		}).Mean()
	}
}

func TestMiniBatchesKeepCopiesAndGroupsTogether(t *testing.T) {
	for name, keyOf := range map[string]func(row int) int{
		"pairs":                       func(row int) int { return row % 300 },
		"unequal, with mixed classes": func(row int) int { return int(math.Sqrt(float64(row + 1))) },
		"larger than a batch":         func(row int) int { return row % 6 },
		"of two, three and five":      func(row int) int { return row/10*3 + []int{0, 0, 1, 1, 1, 2, 2, 2, 2, 2}[row%10] },
	} {
		for _, labeled := range []int{0, 30, 600} {
			problem := withFewLabels(blobs(600, 4, 4), labeled)
			problem.Side = map[string][]float64{}
			for row := range 600 {
				problem.Groups = append(problem.Groups, keyOf(row))
				problem.Side["key"] = append(problem.Side["key"], float64(keyOf(row)))
			}
			values, size := measured(t, problem, 60, together((*graph.Strip).SameGroup))
			if requireAll(t, "groups that are "+name, values, 1); size < 30 || size > 120 {
				t.Errorf("groups that are %s give a mini-batch of %d", name, size)
			}
			problem.Groups, problem.Copies = nil, problem.Groups
			values, _ = measured(t, problem, 60, together((*graph.Strip).SameOriginal))
			requireAll(t, "copies that are "+name, values, 1)
		}
	}
}

func TestEveryMiniBatchHasCopiesHoweverFew(t *testing.T) {
	problem := blobs(600, 4, 4)
	for row := range 600 {
		problem.Copies = append(problem.Copies, row%597)
	}
	settings := update.Settings{Objective: objectives.InfoNCE(), Batch: 30, Iterations: 8}
	if _, err := update.Shared(t.Context(), problem, settings); err != nil {
		t.Error(err)
	}
}

func TestUnlabeledSignalsDoNotChangeASupervisedUpdate(t *testing.T) {
	mixed, labeled := withFewLabels(blobs(200, 5, 4), 90), blobs(200, 5, 4)
	labeled.Signals, labeled.Labels = linalg.Slice(labeled.Signals.(*mat.Dense), 0, 90), labeled.Labels[:90]
	for _, settings := range []update.Settings{{Sigma: 1, Iterations: 4}, {Sigma: 1, Iterations: 4, Batch: 30, Validation: 0.2}} {
		want := must(update.Dedicated(t.Context(), labeled, 1, settings))
		if !reflect.DeepEqual(must(update.Dedicated(t.Context(), mixed, 1, settings)), want) {
			t.Errorf("they change it under %+v", settings)
		}
	}
}

func TestUpdatesWithFewLabelsOrNone(t *testing.T) {
	views := blobs(120, 5, 4)
	views.Labels = nil
	for row := range 120 {
		views.Copies = append(views.Copies, row%60)
	}
	for text, problem := range map[string]update.Problem{"infonce": views, "nca + infomax": withFewLabels(blobs(120, 5, 4), 30)} {
		for _, batch := range []int{0, 40} {
			settings := update.Settings{Objective: must(objectives.Parse(text)), Batch: batch, Validation: 0.3, Iterations: 15}
			trace := must(update.Shared(t.Context(), problem, settings)).Trace
			if len(trace.Validation) != len(trace.Values) || slices.Max(trace.Values) < trace.Values[0]+0.05 {
				t.Errorf("%s in batches of %d: %+v", text, batch, trace)
			}
		}
	}
	if _, err := update.Shared(t.Context(), views, update.Settings{}); !errors.Is(err, graph.ErrNoLabels) {
		t.Errorf("qmi without labels: %v", err)
	}
	_, err := update.Shared(t.Context(), blobs(30, 4, 4), update.Settings{Objective: objectives.InfoNCE()})
	if !errors.Is(err, graph.ErrNoCopies) {
		t.Errorf("infonce without copies: %v", err)
	}
	views.Groups = slices.Repeat([]int{0, 1, 2, 3, 4, 5, 6, 7}, 15)
	_, err = update.Shared(t.Context(), views, update.Settings{})
	if err == nil || !strings.Contains(err.Error(), "signals 1 and 61 are copies") {
		t.Errorf("copies in two groups: %v", err)
	}
}

func TestAnEncodersCodeMayBeWiderThanItsInput(t *testing.T) {
	problem := blobs(90, 3, 4)
	signals := problem.Signals.(*mat.Dense)
	problem.Atoms, problem.Dictionary = linalg.Slice(signals, 0, 8), linalg.Slice(signals, 0, 20)
	for _, encoder := range []encoders.Encoder{encoders.Threshold(), encoders.TopK(), encoders.LISTA()} {
		encoder = must(encoders.With(encoder, "noise", 0))
		result := must(update.Shared(t.Context(), problem, update.Settings{Encoder: encoder, Iterations: 20}))
		values := result.Trace.Values
		if rows, dims := result.Phi.Dims(); rows != 20 || dims != 8 || values[20] <= values[0] {
			t.Errorf("%s: Φ is %d×%d, and the objective %v", encoder.Name(), rows, dims, values)
		}
	}
}
