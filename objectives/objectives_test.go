package objectives_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

func parse(t *testing.T, text string) objectives.Objective {
	t.Helper()
	objective, err := objectives.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return objective
}

func TestBuiltInObjectivesConform(t *testing.T) {
	for _, name := range append(objectives.Names(), "qmi + 0.1*reconstruction - 2*nca + incoherence", "qmi:laplacian", "qmi:student", "nca:laplacian", "nca:student") {
		t.Run(name, func(t *testing.T) {
			if err := objectives.Check(parse(t, name)); err != nil {
				t.Error(err)
			}
		})
	}
}

// Two classes on a line, with Φ = (2, 0)ᵀ: the codes are 0, 2 | 6, and σ = 2.
func TestValuesWorkedByHand(t *testing.T) {
	data := graph.Data{Signals: mat.NewDense(3, 2, []float64{0, 1, 1, 0, 3, 2}), Labels: []int{0, 0, 1}}
	k01, k02, k12 := math.Exp(-4.0/16), math.Exp(-36.0/16), math.Exp(-16.0/16)
	joint, total := 3+2*k01, 3+2*(k01+k02+k12)
	cross := 2.0/3*(2+2*k01+k02+k12) + 1.0/3*(1+k02+k12)
	posterior := func(own, other, power float64) float64 { // with the faint pseudo-neighbour
		return (math.Pow(own, power) + 1e-12*2/3) / (math.Pow(own, power) + math.Pow(other, power) + 1e-12)
	}
	lone := func(power float64) float64 { return 1e-12 / 3 / (math.Pow(k02, power) + math.Pow(k12, power) + 1e-12) }
	for name, want := range map[string]float64{
		"qmi":                       (joint - 2*cross + total*5/9) / 9,
		"balanced-qmi":              ((2+2*k01)/4 + 1 - (k02 + k12)) / 8,
		"cs-qmi":                    math.Log(joint * total * 5 / 9 / (cross * cross)),
		"shannon":                   math.Log(posterior(k01, k02, 2)*1.5*posterior(k01, k12, 2)*1.5*lone(2)*3) / 3,
		"nca":                       (posterior(k01, k02, 8) + posterior(k01, k12, 8) + lone(8)) / 3,
		"fisher":                    25.0 / 28,
		"reconstruction":            10.0 / 15,
		"fisher - 3*reconstruction": 25.0/28 - 2,
	} {
		if got := valueOf(t, name, data, mat.NewDense(2, 1, []float64{2, 0})); math.Abs(got-want) > 1e-10 {
			t.Errorf("%s = %v, want %v", name, got, want)
		}
	}
	data.Dedicated = true
	if got := valueOf(t, "reconstruction", data, mat.NewDense(2, 1, []float64{2, 0})); math.Abs(got-9.0/13) > 1e-10 {
		t.Errorf("dedicated reconstruction = %v, want 9/13", got)
	}
	if got := valueOf(t, "incoherence", data, mat.NewDense(2, 2, []float64{1, 1, 0, 1})); math.Abs(got+0.5) > 1e-10 {
		t.Errorf("incoherence of atoms at 45° = %v, want -0.5", got)
	}
}

func valueOf(t *testing.T, name string, data graph.Data, phi *mat.Dense) float64 {
	t.Helper()
	return evaluate(t, parse(t, name), data, phi)
}

func evaluate(t *testing.T, objective objectives.Objective, data graph.Data, phi *mat.Dense) float64 {
	t.Helper()
	program, err := graph.Compile(objective.Build, data, phi.RawMatrix().Cols, graph.Fused)
	if err != nil {
		t.Fatal(err)
	}
	defer program.Close()
	value, err := program.Value(phi, 2)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func TestCheckCatchesGorgoniasFaultsAtAnyScale(t *testing.T) {
	type unary = func(graph.Expr) graph.Expr
	for name, forms := range map[string][2]unary{
		"Log2":        {func(e graph.Expr) graph.Expr { return e.Apply(gorgonia.Log2) }, graph.Expr.Log2},
		"Custom":      {askew, graph.Expr.Square},
		"InverseSqrt": {func(e graph.Expr) graph.Expr { return e.Apply(gorgonia.InverseSqrt) }, graph.Expr.InverseSqrt},
	} {
		for _, scale := range []float64{1e-30, 1e-12, 1, 1e12} {
			for _, offset := range []float64{0, 1e4} {
				check := func(form unary) error {
					return objectives.Check(objectives.New(name, func(g *graph.Graph) graph.Expr {
						return form(g.Codes().Square().AddConst(1)).Mean().AddConst(offset).Scale(scale)
					}))
				}
				if err := check(forms[0]); !errors.Is(err, graph.ErrWrongGradient) || !strings.Contains(err.Error(), "known traps") {
					t.Errorf("gorgonia.%s at scale %g, offset %g: got %v", name, scale, offset, err)
				}
				if err := check(forms[1]); err != nil {
					t.Errorf("the safe %s at scale %g, offset %g: %v", name, scale, offset, err)
				}
			}
		}
	}
}

func TestEachCheckCanFail(t *testing.T) {
	builds := 0.0
	for want, formula := range map[string]graph.Formula{
		"repeatability": func(g *graph.Graph) graph.Expr {
			builds++
			return g.Codes().Square().Mean().Scale(builds)
		},
		"row order": func(g *graph.Graph) graph.Expr {
			first := mat.NewDense(1, g.Samples(), nil)
			first.Set(0, 0, 1)
			return g.Constant(first).Mul(g.Codes()).Square().Sum()
		},
		"degenerate data": func(g *graph.Graph) graph.Expr { return g.Codes().Centered().Square().Sum().Log() },
		"fused against dense": func(g *graph.Graph) graph.Expr {
			// The Dense engine alone lets a strip mix its rows.
			mixed := graph.Strips(g.Codes(), g.Codes(), func(s *graph.Strip) graph.Expr { return s.Distances().Centered() })
			if mixed.Err() == nil {
				return g.Codes().Square().Sum()
			}
			return g.Codes().Square().Mean()
		},
		"draw any noise with Random": func(g *graph.Graph) graph.Expr {
			noisy := graph.Custom{
				Forward: func(in []*mat.Dense) (*mat.Dense, error) {
					in[0].Scale(rand.Float64(), in[0])
					return in[0], nil
				},
				Backward: func(_ []*mat.Dense, _, upstream *mat.Dense) ([]*mat.Dense, error) { return []*mat.Dense{upstream}, nil },
			}
			return noisy.Apply(g.Codes()).Square().Mean()
		},
		"cannot be checked": func(g *graph.Graph) graph.Expr { return g.Codes().Square().Mean().AddConst(1e12) },
		"not a scalar":      (*graph.Graph).Codes,
	} {
		if err := objectives.Check(objectives.New("faulty", formula)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("want a failure of %q, got %v", want, err)
		}
	}
}

func TestOrthonormalLeavesTheOtherTermsAlone(t *testing.T) {
	o := objectives.Term{Weight: 1, Objective: objectives.New("o", graph.Orthonormal(objectives.Fisher().Build))}
	qmi := objectives.Term{Weight: 1, Objective: objectives.QMI()}
	data := graph.Data{Signals: mat.NewDense(3, 2, []float64{0, 1, 1, 0, 3, 2}), Labels: []int{0, 0, 1}}
	phi := mat.NewDense(2, 1, []float64{2, 0})
	if a, b := evaluate(t, objectives.Sum(o, qmi), data, phi), evaluate(t, objectives.Sum(qmi, o), data, phi); a != b {
		t.Errorf("o + qmi = %v, and qmi + o = %v", a, b)
	}
	if err := objectives.Check(o.Objective); err != nil {
		t.Error(err)
	}
}

// At T = 1 a code of unit length is ±1, so the gradient is rounding noise, and the value may be too.
func TestAnObjectiveMayBeFlatInOneDimension(t *testing.T) {
	unit := func(g *graph.Graph, epsilon float64) graph.Expr {
		return g.Codes().DivElem(g.Codes().Square().RowSums().AddConst(epsilon).Sqrt())
	}
	for name, formula := range map[string]graph.Formula{
		"class means": func(g *graph.Graph) graph.Expr { return g.OneHot().T().Mul(unit(g, 0)).Square().Mean() },
		"epsilon":     func(g *graph.Graph) graph.Expr { return g.OneHot().T().Mul(unit(g, 1e-12)).Square().Mean() },
		"zero value":  func(g *graph.Graph) graph.Expr { return unit(g, 0).Square().Square().RowSums().AddConst(-1).Mean() },
		"logarithm": func(g *graph.Graph) graph.Expr {
			return unit(g, 0).Square().Square().RowSums().AddConst(1e-30).Log().Mean()
		},
	} {
		if err := objectives.Check(objectives.New(name, formula)); err != nil {
			t.Error(err)
		}
		random := rand.New(rand.NewPCG(1, 2))
		for range 20 {
			signals, labels := mat.NewDense(128, 3, nil), slices.Repeat([]int{0, 1}, 64)
			signals.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, signals)
			program, err := graph.Compile(formula, graph.Data{Signals: signals, Labels: labels}, 1, graph.Fused)
			if err != nil {
				t.Fatal(err)
			}
			if err := program.CheckGradient(mat.NewDense(3, 1, []float64{0.3, -0.5, 0.8}), 1); err != nil {
				t.Errorf("%s: %v", name, err)
			}
			program.Close()
		}
	}
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"qmi":                         "qmi",
		"qmi:kernel=gaussian":         "qmi",
		"SupCon:1e-2-2*nca : student": "supcon:temperature=0.01 - 2*nca:kernel=student",
		"multi-similarity:base=-.5:alpha = 3*2-lda": "2*multi-similarity:alpha=3:base=-0.5 - lda",
		" QMI+.1 * reconstruction ":                 "qmi + 0.1*reconstruction",
		"balanced-qmi-nca*2e-3":                     "balanced-qmi - 0.002*nca",
		"-1e+2*fisher+cs-qmi - 1*nca":               "- 100*fisher + cs-qmi - nca",
	} {
		if got := parse(t, text).Name(); got != want || parse(t, got).Name() != want {
			t.Errorf("Parse(%q) is named %q, want %q", text, got, want)
		}
	}
	for text, want := range map[string]string{
		"": "cannot read", "qmi +": "cannot read", "qmi nca": "cannot read", "2*": "cannot read",
		"qni": "choose from qmi", "mine": "objectives.Register", "1e999*qmi": "out of range", "multi-simlarity": `"multi-simlarity"`,
		"supcon:temperature=0": "from 0.001 to 1000", "supcon:temperature=nan": "from 0.001", "supcon:heat=1": "the names are temperature", "supcon:": "cannot read",
		"supcon:1:temperature=2": "given twice", "fisher:2": "no parameters", "nca:kernel=student-t": "gaussian or laplacian or student",
	} {
		if _, err := objectives.Parse(text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("Parse(%q): got %v, want %q", text, err, want)
		}
	}
	inner := objectives.Sum(objectives.Term{Weight: 1, Objective: objectives.QMI()}, objectives.Term{Weight: -2, Objective: objectives.NCA()})
	if got := objectives.Sum(objectives.Term{Weight: 3, Objective: inner}).Name(); got != "3*qmi - 6*nca" {
		t.Errorf("a nested sum is named %q", got)
	}
}

// askew is x², with a gradient that is a tenth too large.
func askew(x graph.Expr) graph.Expr {
	return graph.Custom{
		Forward: func(in []*mat.Dense) (*mat.Dense, error) {
			in[0].MulElem(in[0], in[0])
			return in[0], nil
		},
		Backward: func(in []*mat.Dense, _, upstream *mat.Dense) ([]*mat.Dense, error) {
			upstream.MulElem(upstream, in[0])
			upstream.Scale(2.2, upstream)
			return []*mat.Dense{upstream}, nil
		},
	}.Apply(x)
}

func TestNothingHidesAWrongGradient(t *testing.T) {
	type square = func(graph.Expr) graph.Expr
	inObjective := func(formula func(g *graph.Graph, square square) graph.Expr) func(square) error {
		return func(square square) error {
			return objectives.Check(objectives.New("hidden", func(g *graph.Graph) graph.Expr {
				return formula(g, square).Mean().Add(g.Codes().Square().Mean())
			}))
		}
	}
	inEncoder := func(noise func(e *graph.Encoding) graph.Expr) func(square) error {
		return func(square square) error {
			return objectives.CheckWith(objectives.Fisher(), objectives.CheckSettings{Encoder: func(e *graph.Encoding) graph.Expr {
				width := square(e.Learned("width", e.Signals().Square().ColumnMeans().AddConst(1)))
				return e.Signals().Add(noise(e).MulElem(width)).Mul(e.Atoms().T())
			}})
		}
	}
	for name, check := range map[string]func(square) error{
		"Random": inObjective(func(g *graph.Graph, square square) graph.Expr {
			return square(g.Codes()).MulElem(g.Random(g.Codes().Dims()))
		}),
		"a late start": inObjective(func(g *graph.Graph, square square) graph.Expr {
			return square(g.Codes()).MulElem(g.Progress().AddConst(-0.8).ReLU())
		}),
		"a state of zeros": inObjective(func(g *graph.Graph, square square) graph.Expr {
			return square(g.Codes()).MulElem(g.State("count", g.Scalar(0), func(old graph.Expr) graph.Expr { return old.AddConst(1) }))
		}),
		"Noise":               inEncoder((*graph.Encoding).Noise),
		"an encoder's Random": inEncoder(func(e *graph.Encoding) graph.Expr { return e.Random(e.Signals().Dims()) }),
	} {
		if err := check(askew); !errors.Is(err, graph.ErrWrongGradient) {
			t.Errorf("a wrong gradient behind %s: got %v", name, err)
		}
		if err := check(graph.Expr.Square); err != nil {
			t.Errorf("a right gradient behind %s: %v", name, err)
		}
	}
}

func TestNoObjectivePanicsOnAZeroGraph(t *testing.T) {
	for _, name := range objectives.Names() {
		objective, err := objectives.Parse(name)
		if err != nil || objective.Build(new(graph.Graph)).Err() == nil {
			t.Errorf("%s gives no error of its own: %v", name, err)
		}
	}
}
