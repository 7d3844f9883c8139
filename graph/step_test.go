package graph_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/graph"
)

func outputsAt(t *testing.T, formula graph.Formula, data graph.Data, step graph.Step) map[string]*mat.Dense {
	t.Helper()
	program := compile(t, formula, data, 2, graph.Fused)
	if err := program.SetStep(step); err != nil {
		t.Fatal(err)
	}
	outputs, err := program.Outputs(noise(4, 2, 1), 1)
	if err != nil {
		t.Fatal(err)
	}
	return outputs
}

func TestRandomFollowsTheSeedTheStepAndTheCall(t *testing.T) {
	draws := func(seed uint64, step int) (first, second []float64) {
		data := smallData(6)
		data.Seed = seed
		outputs := outputsAt(t, func(g *graph.Graph) graph.Expr {
			g.Output("draw", g.Random(100, 100))
			g.Output("draw", g.Random(100, 100))
			return g.Codes().Sum()
		}, data, graph.Step{Number: step})
		return outputs["draw"].RawMatrix().Data, outputs["draw (2)"].RawMatrix().Data
	}
	first, second := draws(1, 1)
	if again, _ := draws(1, 1); !reflect.DeepEqual(first, again) {
		t.Error("one seed and step give two draws")
	}
	if mean, deviation := stat.MeanStdDev(first, nil); math.Abs(mean) > 0.04 || math.Abs(deviation-1) > 0.03 {
		t.Errorf("the mean is %v, and the deviation %v", mean, deviation)
	}
	otherSeed, _ := draws(2, 1)
	otherStep, _ := draws(1, 2)
	for name, other := range map[string][]float64{"call": second, "seed": otherSeed, "step": otherStep} {
		if correlation := stat.Correlation(first, other, nil); math.Abs(correlation) > 0.04 {
			t.Errorf("the draw of another %s has the correlation %v", name, correlation)
		}
	}
}

func TestAnEncodersRandomIsZeroWhenEncodingButNotInAStart(t *testing.T) {
	encoder := graph.Encoder(func(e *graph.Encoding) graph.Expr {
		e.Output("progress", e.Progress())
		e.Learned("weights", e.Random(3, 3))
		return e.Output("noisy", e.Signals().Add(e.Random(e.Signals().Dims())))
	})
	data := smallData(6)
	responses, learned, err := encoder.Start(data)
	if err != nil || !mat.Equal(responses, data.Signals) || mat.Norm(learned["encoder.weights"], 2) == 0 {
		t.Fatalf("the responses are %v, and the start %v: %v", responses, learned, err)
	}
	if progress, err := encoder.Output(data, "progress"); err != nil || progress.At(0, 0) != 1 {
		t.Errorf("the progress is %v: %v", progress, err)
	}
	data.Encoder = encoder
	reader := func(g *graph.Graph) graph.Expr {
		return g.Output("read", g.EncoderOutput("noisy")).Sum().Add(g.Codes().Sum())
	}
	for _, encoding := range []bool{false, true} {
		outputs := outputsAt(t, reader, data, graph.Step{Progress: 0.25, Encoding: encoding})
		if mat.Equal(outputs["read"], data.Signals) != encoding || outputs["encoder.progress"].At(0, 0) != 0.25 {
			t.Errorf("with Encoding %v the outputs are %v", encoding, outputs)
		}
	}
}

func TestAStateHasNoGradientAndAdvancesOnlyWhenToldTo(t *testing.T) {
	program := compile(t, func(g *graph.Graph) graph.Expr {
		sum := g.State("sum", g.Phi(), func(old graph.Expr) graph.Expr { return old.Add(g.Phi()) })
		return g.Phi().MulElem(sum).Sum()
	}, smallData(6), 2, graph.Fused)
	phi := noise(4, 2, 1)
	if err := program.CheckGradient(phi, 1); err != nil {
		t.Fatal(err)
	}
	for steps := 1.0; steps < 4; steps++ {
		var want mat.Dense
		want.Scale(steps, phi)
		_, gradient, byLearned, err := program.CheckedGradients(phi, 1)
		present, next := program.State()
		if err != nil || len(byLearned) > 0 || !mat.EqualApprox(gradient, &want, 1e-14) || !mat.Equal(present["sum"], gradient) {
			t.Fatalf("after %v steps the gradient is %v and the state %v: %v", steps-1, gradient, present, err)
		}
		program.SetLearned(next)
	}
}

// outer is a·bᵀ for two columns. It scribbles on its inputs, which must do no harm.
var outer = graph.Custom{
	Name: "outer", Rows: 6, Columns: 4,
	Forward: func(in []*mat.Dense) (*mat.Dense, error) {
		var product mat.Dense
		product.Mul(in[0], in[1].T())
		in[0].Zero()
		return &product, nil
	},
	Backward: func(in []*mat.Dense, _, upstream *mat.Dense) ([]*mat.Dense, error) {
		var byA, byB mat.Dense
		byA.Mul(upstream, in[1])
		byB.Mul(upstream.T(), in[0])
		upstream.Zero()
		return []*mat.Dense{&byA, &byB}, nil
	},
}

func TestCustomAgreesWithTheSameFormula(t *testing.T) {
	with := func(product func(a, b graph.Expr) graph.Expr) graph.Formula {
		return func(g *graph.Graph) graph.Expr {
			a, b := g.Codes().Column(0), g.Phi().Column(1)
			return weigh(g, product(a, b).Add(a).Square())
		}
	}
	want, wantGradient := evaluate(t, with(func(a, b graph.Expr) graph.Expr { return a.Mul(b.T()) }), smallData(6), noise(4, 2, 1), graph.Dense)
	value, gradient := evaluate(t, with(func(a, b graph.Expr) graph.Expr { return outer.Apply(a, b) }), smallData(6), noise(4, 2, 1), graph.Fused)
	if math.Abs(value/want-1) > 1e-13 || graph.RelativeError(gradient, wantGradient) > 1e-13 {
		t.Errorf("got %v and %v, want %v and %v", value, gradient, want, wantGradient)
	}
}

func TestMistakesWithTheChangingInputsAndCustom(t *testing.T) {
	same := func(old graph.Expr) graph.Expr { return old }
	altered := func(alter func(c *graph.Custom)) graph.Formula {
		return func(g *graph.Graph) graph.Expr {
			c := outer
			alter(&c)
			return c.Apply(g.Codes().Column(0), g.Phi().Column(1))
		}
	}
	giving := func(gradients ...*mat.Dense) graph.Formula {
		return altered(func(c *graph.Custom) {
			c.Backward = func([]*mat.Dense, *mat.Dense, *mat.Dense) ([]*mat.Dense, error) { return gradients, nil }
		})
	}
	for want, formula := range map[string]graph.Formula{
		"Random: the shape is 0×2":       func(g *graph.Graph) graph.Expr { return g.Random(0, 2) },
		"its function is nil":            func(g *graph.Graph) graph.Expr { return g.State("s", g.Phi(), nil) },
		"and its next value: shapes":     func(g *graph.Graph) graph.Expr { return g.State("s", g.Phi(), graph.Expr.T) },
		`the name "s" is taken`:          func(g *graph.Graph) graph.Expr { return g.State("s", g.Learned("s", g.Phi()), same) },
		"is that of a State":             func(g *graph.Graph) graph.Expr { return g.Learned("s", g.State("s", g.Phi(), same)) },
		`an encoder with the output`:     func(g *graph.Graph) graph.Expr { return g.EncoderOutput("mean") },
		`the next state "s" is NaN`:      func(g *graph.Graph) graph.Expr { return g.State("s", g.Phi(), graph.Expr.Log) },
		"its result is 6×4, and must":    altered(func(c *graph.Custom) { c.Rows = 3 }),
		"needs a Forward":                altered(func(c *graph.Custom) { c.Backward = nil }),
		"gives 1 gradients for 2":        giving(nil),
		"by input 2 is 2×2, and must":    giving(nil, noise(2, 2, 1)),
		"the gradient of outer gave NaN": giving(nil, mat.NewDense(4, 1, []float64{0, 0, 0, math.NaN()})),
		"outer panicked": altered(func(c *graph.Custom) {
			c.Forward = func(in []*mat.Dense) (*mat.Dense, error) { return in[2], nil }
		}),
		"Mul: shapes": func(g *graph.Graph) graph.Expr {
			g.Output("unused", g.Codes().Mul(g.Codes()))
			return g.Codes()
		},
	} {
		whole := func(g *graph.Graph) graph.Expr { return formula(g).Sum().Add(g.Codes().Sum()) }
		if got := fmt.Sprint(firstError(whole, smallData(6))); !strings.Contains(got, want) || !strings.Contains(got, "_test.go:") {
			t.Errorf("got %q, want %q and a line", got, want)
		}
	}
}

func TestANoteNamesWhatNoGradientReaches(t *testing.T) {
	data := smallData(6)
	data.Learned = graph.Learned{graph.EncoderAtoms: noise(5, 4, 2)}
	data.Encoder = func(e *graph.Encoding) graph.Expr {
		return e.Signals().Mul(e.Atoms().T()).Add(e.Learned("bias", e.Scalar(0)))
	}
	for want, formula := range map[string]graph.Formula{
		"":                       func(g *graph.Graph) graph.Expr { return g.Codes().Sum() },
		"no gradient reaches Φ,": func(g *graph.Graph) graph.Expr { return g.Responses().Sum() },
		`no gradient reaches the atoms or the learned "encoder.bias"`: func(g *graph.Graph) graph.Expr {
			return g.Responses().Detach().Mul(g.Phi()).Sum()
		},
	} {
		if note := compile(t, formula, data, 2, graph.Fused).Note(); !strings.HasPrefix(note, want) || (note == "") != (want == "") {
			t.Errorf("the note is %q, want %q", note, want)
		}
	}
}

// Every method is called, with plain arguments.
func TestZeroValuesGiveErrorsAndNoPanic(t *testing.T) {
	failed := new(graph.Graph).Scalar(1)
	for _, receiver := range []reflect.Value{
		reflect.ValueOf(new(graph.Graph)), reflect.ValueOf(new(graph.Encoding)), reflect.ValueOf(graph.Expr{}), reflect.ValueOf(failed),
	} {
		for method, call := range receiver.Methods() {
			t.Run(fmt.Sprint(receiver.Type(), ".", method.Name), func(t *testing.T) {
				defer func() {
					if cause := recover(); cause != nil {
						t.Error(cause)
					}
				}()
				for _, result := range call.Call(plainArguments(call)) {
					if e, isExpr := reflect.TypeAssert[graph.Expr](result); isExpr && e.Err() == nil {
						t.Error("there is no error")
					}
				}
			})
		}
	}
}

func plainArguments(call reflect.Value) []reflect.Value {
	arguments := []reflect.Value{
		reflect.ValueOf(1), reflect.ValueOf(1.0), reflect.ValueOf("name"), reflect.ValueOf(noise(1, 1, 1)),
		reflect.ValueOf(func(e graph.Expr) graph.Expr { return e }), reflect.ValueOf(errors.New("failed")),
		reflect.ValueOf(func(graph.Data) *mat.Dense { return noise(1, 1, 1) }),
	}
	var in []reflect.Value
	for i := range call.Type().NumIn() - int(indicator(call.Type().IsVariadic())) {
		in = append(in, reflect.Zero(call.Type().In(i)))
		for _, argument := range arguments {
			if argument.Type().AssignableTo(call.Type().In(i)) {
				in[i] = argument
			}
		}
	}
	return in
}
