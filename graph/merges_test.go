package graph

import (
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

var fourRows = Data{Signals: mat.NewDense(4, 3, []float64{1, -2, .5, -1, .3, .2, 2, 1, -1, 0, -.5, .7})}

func atIdentity(formula Formula) (float64, *mat.Dense, Learned, error) {
	program, err := Compile(formula, fourRows, 3, Fused)
	if err != nil {
		return 0, nil, nil, err
	}
	return program.Gradients(mat.NewDiagDense(3, ones(3)), 1)
}

// collidingNames gives the next two primitives of e one hash.
func collidingNames(e Expr) (first, second string) {
	hash := func(name string, serial int) uint32 {
		h := fnv.New32a()
		fmt.Fprintf(h, "%v%v%s #%d", e.node.Type(), e.node.Shape(), name, serial)
		return h.Sum32()
	}
	firsts, random := map[uint32]string{}, rand.New(rand.NewPCG(1, 2))
	for {
		name := fmt.Sprint(random.Uint64())
		firsts[hash(name, e.g.named+1)] = name
		if found, collides := firsts[hash(name, e.g.named+2)]; collides {
			return found, name
		}
	}
}

// The gradients by a and b are sums of a common term and of two others with one hash, so Gorgonia's sums are one node.
func TestCollidingHashesMergeNoGradients(t *testing.T) {
	_, _, by, err := atIdentity(func(g *Graph) Expr {
		a, b := g.Learned("a", g.Phi()), g.Learned("b", g.Phi())
		scaled := func(name string, c float64, e Expr) Expr {
			return primitive{name: name, shape: shapeOf(e.node), fill: func(out *mat.Dense, in []*mat.Dense) error {
				out.Scale(c, in[0])
				return nil
			}}.apply(e)
		}
		both := primitive{
			name: "both", shape: shapeOf(a.node),
			forward: func(in []*mat.Dense) (*mat.Dense, error) { return in[0], nil },
			backward: func(_, upstream Expr) []Expr {
				first, second := collidingNames(upstream)
				twice, thrice := scaled(first, 2, upstream), scaled(second, 3, upstream)
				if twice.node == thrice.node || twice.node.Hashcode() != thrice.node.Hashcode() {
					t.Error("the two terms must be different nodes with one hash")
				}
				return []Expr{upstream, twice, upstream, thrice}
			},
		}.apply(a, a, b, b)
		t.Cleanup(func() {
			if a.node.Deriv() != b.node.Deriv() {
				t.Error("Gorgonia has kept its own sums apart, so this test shows nothing")
			}
		})
		return both.Add(g.Phi()).Sum()
	})
	if err != nil || by["a"].At(0, 0) != 3 || by["b"].At(0, 0) != 4 {
		t.Fatalf("the gradients are %v, want 3 and 4 throughout: %v", by, err)
	}
}

// twins returns stand-ins for two expressions, with one hash.
func twins(a, b Expr) (first, second *gorgonia.Node) {
	firsts, seconds := map[uint32]*gorgonia.Node{}, map[uint32]*gorgonia.Node{}
	for {
		first, second = a.Node(), b.Node()
		firsts[first.Hashcode()], seconds[second.Hashcode()] = first, second
		if other := seconds[first.Hashcode()]; other != nil {
			return first, other
		}
		if other := firsts[second.Hashcode()]; other != nil {
			return other, second
		}
	}
}

func TestCollidingStockOperationsAreApartOrRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("finding a collision takes seconds")
	}
	tanh := func(x *gorgonia.Node) *gorgonia.Node { return gorgonia.Must(gorgonia.Tanh(x)) }
	g := newGraph(Fused)
	x, y := twins(g.Constant(mat.NewDense(1, 2, []float64{1, 1})), g.Constant(mat.NewDense(1, 2, []float64{2, 2})))
	early := tanh(x)
	apart, err := g.Wrap(early, nil).Sub(g.Wrap(tanh(y), nil)).compute()
	if err != nil || math.Abs(apart.At(0, 0)-(math.Tanh(1)-math.Tanh(2))) > 1e-15 {
		t.Errorf("wrapped one at a time, the difference is %v: %v", apart, err)
	}
	for name, first := range map[string]func() *gorgonia.Node{
		"one chain":       func() *gorgonia.Node { return gorgonia.Must(gorgonia.Sin(x)) },
		"an earlier node": func() *gorgonia.Node { return early },
	} {
		second := map[string]func(*gorgonia.Node) (*gorgonia.Node, error){"one chain": gorgonia.Sin, "an earlier node": gorgonia.Tanh}[name]
		err := g.Wrap(gorgonia.Sub(first(), gorgonia.Must(second(y)))).Err()
		if !strings.Contains(fmt.Sprint(err), "may have merged") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestStockOperationsThatGorgoniaConfuses(t *testing.T) {
	must := gorgonia.Must
	softMax := func(g *Graph) Expr { return g.Wrap(gorgonia.SoftMax(g.Codes().Node())) }
	constant := func(last float64) *gorgonia.Node {
		entries := ones(400)
		entries[210] = last
		return gorgonia.NewConstant(tensor.New(tensor.WithShape(20, 20), tensor.WithBacking(entries)))
	}
	square := func(g *Graph) Expr { return g.Codes().Sum().MulElem(g.ones(20, 20)) }
	for name, c := range map[string]struct {
		formula Formula
		value   float64
		refusal string
	}{
		"p log p": {value: -3.4551, formula: func(g *Graph) Expr {
			p := softMax(g)
			return p.MulElem(p.Apply(gorgonia.Log)).Sum()
		}},
		"SoftMax beside LogSoftMax": {value: -3.4551, formula: func(g *Graph) Expr {
			return softMax(g).MulElem(g.Wrap(gorgonia.LogSoftMax(g.Codes().Node()))).Sum()
		}},
		"SoftMax of large numbers": {value: 4, formula: func(g *Graph) Expr {
			return g.Wrap(gorgonia.SoftMax(g.Codes().Scale(1e4).Node())).Sum()
		}},
		"a mean that shares its size with a broadcast": {value: 0, formula: func(g *Graph) Expr {
			x := g.Codes().Node()
			return g.Wrap(gorgonia.BroadcastSub(x, must(gorgonia.Mean(x, 1)), nil, []byte{1})).Sum()
		}},
		"Softplus above 16": {value: 12e7 * math.Log1p(math.Exp(-17)), formula: func(g *Graph) Expr {
			return g.Codes().Scale(0).AddConst(17).Apply(gorgonia.Softplus).AddConst(-17).Sum().Scale(1e7)
		}},
		"constants that print alike, in turn": {value: 1.2, formula: func(g *Graph) Expr {
			first := g.Wrap(gorgonia.HadamardProd(square(g).Node(), constant(2)))
			return first.Sub(g.Wrap(gorgonia.HadamardProd(square(g).Node(), constant(1)))).Sum()
		}},
		"constants that print alike, at once": {refusal: "make them with Constant", formula: func(g *Graph) Expr {
			return g.Wrap(gorgonia.Add(must(gorgonia.Sub(square(g).Node(), constant(2))), constant(3))).Sum()
		}},
		"p log p in one chain": {refusal: "Wrap the SoftMax", formula: func(g *Graph) Expr {
			p := must(gorgonia.SoftMax(g.Codes().Node()))
			return g.Wrap(gorgonia.HadamardProd(p, must(gorgonia.Log(p)))).Sum()
		}},
		"slices 256 apart": {refusal: "merges the two", formula: func(g *Graph) Expr {
			x := square(g).Reshape(400, 1).Node()
			return g.Wrap(gorgonia.Sub(must(gorgonia.Slice(x, gorgonia.S(0, 9))), must(gorgonia.Slice(x, gorgonia.S(256, 265))))).Sum()
		}},
		"a random node": {refusal: "use Random", formula: func(g *Graph) Expr {
			x := g.Codes().Node()
			return g.Wrap(gorgonia.Add(x, gorgonia.UniformRandomNode(x.Graph(), gorgonia.Float64, 0, 1, 4, 3))).Sum()
		}},
		"LogSumExp": {refusal: "RowLogSumExp", formula: func(g *Graph) Expr {
			return g.Wrap(gorgonia.LogSumExp(g.Codes().Node(), 1)).Sum()
		}},
	} {
		value, _, _, err := atIdentity(c.formula)
		switch {
		case c.refusal == "" && (err != nil || math.Abs(value-c.value) > 1e-4):
			t.Errorf("%s: got %v, want %v: %v", name, value, c.value, err)
		case c.refusal != "" && (!strings.Contains(fmt.Sprint(err), c.refusal) || !strings.Contains(fmt.Sprint(err), "merges_test.go:")):
			t.Errorf("%s: got %v, want a refusal with the line and %q", name, err, c.refusal)
		}
	}
}

func TestTiesShareTheGradientOfStockOperations(t *testing.T) {
	for name, tied := range map[string]func(g *Graph, x Expr) Expr{
		"Max":        func(g *Graph, x Expr) Expr { return g.Wrap(gorgonia.Max(x.JoinColumns(x).Node(), 1)) },
		"MaxBetween": func(g *Graph, x Expr) Expr { return g.Wrap(gorgonia.MaxBetween(x.Node(), x.Node())) },
	} {
		_, gradient, _, err := atIdentity(func(g *Graph) Expr { return tied(g, g.Phi().Column(0)).Sum() })
		if err != nil || gradient.At(0, 0) != 1 {
			t.Errorf("%s of x and x has the gradient %v: %v", name, gradient, err)
		}
	}
}
