package graph_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/itdl-go/itdl/graph"
)

type (
	node        = *G.Node
	ofTwoNodes  = func(a, b node) (node, error)
	ofTwoArrays = func(a, b array) array
)

// stockCase is one of Gorgonia's functions and its plain reference. One of a single operand ignores b.
type stockCase struct {
	name      string
	stock     ofTwoNodes
	reference ofTwoArrays
	shapes    [][2][]int
	positive  bool // the operands lie in (0, 1)
}

func ofOne(f func(node) (node, error)) ofTwoNodes {
	return func(a, _ node) (node, error) { return f(a) }
}

func along(f func(node, ...int) (node, error), axes ...int) ofTwoNodes {
	return func(a, _ node) (node, error) { return f(a, axes...) }
}

func alike(shapes ...[]int) (pairs [][2][]int) {
	for _, shape := range shapes {
		pairs = append(pairs, [2][]int{shape, shape})
	}
	return pairs
}

var (
	matrices    = alike([]int{4, 3}, []int{3, 3}, []int{5, 1}, []int{1, 5}, []int{1, 1})
	tensors     = slices.Concat(matrices, alike([]int{5}, []int{1}, []int{2, 3, 4}))
	anyShapes   = slices.Concat(tensors, alike([]int{}))
	withScalars = slices.Concat(anyShapes, [][2][]int{{{4, 3}, {}}, {{}, {4, 3}}, {{1, 1}, {}}, {{}, {5}}})
	pictures    = alike([]int{2, 3, 4, 6}, []int{1, 1, 4, 4})
)

func unaryCases() (cases []stockCase) {
	add := func(name string, stock func(node) (node, error), f func(float64) float64, positive bool) {
		cases = append(cases, stockCase{name, ofOne(stock), each(f), anyShapes, positive})
	}
	softplus := func(x float64) float64 { return math.Log1p(math.Exp(x)) }
	add("Abs", G.Abs, math.Abs, false)
	add("Sign", G.Sign, func(x float64) float64 { return math.Copysign(1, x) }, false)
	add("Ceil", G.Ceil, math.Ceil, false)
	add("Floor", G.Floor, math.Floor, false)
	add("Sin", G.Sin, math.Sin, false)
	add("Cos", G.Cos, math.Cos, false)
	add("Exp", G.Exp, math.Exp, false)
	add("Log", G.Log, math.Log, true)
	add("Log2", G.Log2, math.Log2, true)
	add("Neg", G.Neg, func(x float64) float64 { return -x }, false)
	add("Square", G.Square, func(x float64) float64 { return x * x }, false)
	add("Sqrt", G.Sqrt, math.Sqrt, true)
	add("Inverse", G.Inverse, func(x float64) float64 { return 1 / x }, false)
	add("InverseSqrt", G.InverseSqrt, func(x float64) float64 { return 1 / math.Sqrt(x) }, true)
	add("Cube", G.Cube, func(x float64) float64 { return x * x * x }, false)
	add("Tanh", G.Tanh, math.Tanh, false)
	add("Sigmoid", G.Sigmoid, func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }, false)
	add("Log1p", G.Log1p, math.Log1p, true)
	add("Expm1", G.Expm1, math.Expm1, false)
	add("Softplus", G.Softplus, softplus, false)
	add("Mish", G.Mish, func(x float64) float64 { return x * math.Tanh(softplus(x)) }, false)
	add("Rectify", G.Rectify, func(x float64) float64 { return max(0, x) }, false)
	add("LeakyRelu", func(x node) (node, error) { return G.LeakyRelu(x, 0.1) }, func(x float64) float64 { return max(x/10, x) }, false)
	add("Ravel", G.Ravel, func(x float64) float64 { return x }, false)
	add("Dropout", func(x node) (node, error) { return G.Dropout(x, 0) }, func(x float64) float64 { return x }, false)
	add("ConvType", func(x node) (node, error) {
		return G.ConvType(G.Must(G.ConvType(G.Must(G.Floor(x)), G.Float64, G.Float32)), G.Float32, G.Float64)
	}, math.Floor, false)
	return cases
}

func binaryCases() (cases []stockCase) {
	type broadcast = func(a, b node, left, right []byte) (node, error)
	add := func(name string, stock ofTwoNodes, repeating broadcast, f func(x, y float64) float64, positive bool) {
		cases = append(cases, stockCase{name, stock, pairwise(f), withScalars, positive})
		if repeating == nil {
			return
		}
		with := func(left, right []byte, shapes ...[2][]int) stockCase {
			stock := func(a, b node) (node, error) { return repeating(a, b, left, right) }
			return stockCase{"Broadcast" + name, stock, pairwise(f), shapes, positive}
		}
		auto := func(a, b node) (node, error) { return G.Auto(repeating, a, b) }
		cases = append(cases,
			with(nil, []byte{0}, [2][]int{{4, 3}, {1, 3}}, [2][]int{{3, 3}, {1, 3}}, [2][]int{{4, 1}, {1, 1}}, [2][]int{{1, 3}, {1, 3}}),
			with(nil, []byte{1}, [2][]int{{4, 3}, {4, 1}}, [2][]int{{3, 3}, {3, 1}}, [2][]int{{1, 3}, {1, 1}}, [2][]int{{4, 1}, {4, 1}}),
			with(nil, []byte{0, 1}, [2][]int{{4, 3}, {1, 1}}),
			with([]byte{1}, []byte{0}, [2][]int{{4, 1}, {1, 3}}, [2][]int{{3, 1}, {1, 3}}),
			stockCase{"Auto", auto, pairwise(f), [][2][]int{{{4, 3}, {1, 3}}, {{4, 1}, {4, 3}}, {{2, 3, 4}, {2, 1, 4}}}, positive})
	}
	compare := func(name string, stock func(a, b node, same bool) (node, error),
		repeating func(a, b node, same bool, left, right []byte) (node, error), holds func(x, y float64) bool,
	) {
		for _, same := range []bool{true, false} {
			add(name, func(a, b node) (node, error) { return stock(a, b, same) },
				func(a, b node, left, right []byte) (node, error) { return repeating(a, b, same, left, right) },
				func(x, y float64) float64 { return indicator(holds(x, y)) }, false)
		}
	}
	add("Add", G.Add, G.BroadcastAdd, func(x, y float64) float64 { return x + y }, false)
	add("Sub", G.Sub, G.BroadcastSub, func(x, y float64) float64 { return x - y }, false)
	add("HadamardProd", G.HadamardProd, G.BroadcastHadamardProd, func(x, y float64) float64 { return x * y }, false)
	add("HadamardDiv", G.HadamardDiv, G.BroadcastHadamardDiv, func(x, y float64) float64 { return x / y }, false)
	add("Div", G.Div, nil, func(x, y float64) float64 { return x / y }, false)
	add("Pow", G.Pow, G.BroadcastPow, math.Pow, true)
	add("MinBetween", G.MinBetween, nil, math.Min, false)
	add("MaxBetween", G.MaxBetween, nil, math.Max, false)
	add("BinaryXent", G.BinaryXent, nil, func(p, y float64) float64 { return -y*math.Log(p) - (1-y)*math.Log(1-p) }, true)
	add("ReduceAdd", func(a, b node) (node, error) { return G.ReduceAdd(G.Nodes{a, b, a}) }, nil,
		func(x, y float64) float64 { return 2*x + y }, false)
	compare("Lt", G.Lt, G.BroadcastLt, func(x, y float64) bool { return x < y })
	compare("Gt", G.Gt, G.BroadcastGt, func(x, y float64) bool { return x > y })
	compare("Lte", G.Lte, G.BroadcastLte, func(x, y float64) bool { return x <= y })
	compare("Gte", G.Gte, G.BroadcastGte, func(x, y float64) bool { return x >= y })
	compare("Eq", G.Eq, G.BroadcastEq, func(x, y float64) bool { return x == y })
	compare("Ne", G.Ne, G.BroadcastNe, func(x, y float64) bool { return x != y })
	return cases
}

func axisCases() []stockCase {
	softMax := func(x float64, line []float64) float64 { return math.Exp(x - logSumExp(line)) }
	logSoftMax := func(x float64, line []float64) float64 { return x - logSumExp(line) }
	wide := alike([]int{4, 3}, []int{1, 5})
	cases := []stockCase{
		{name: "Sum", stock: along(G.Sum), reference: whole(total), shapes: anyShapes},
		{name: "Mean", stock: along(G.Mean), reference: whole(average), shapes: anyShapes},
		{name: "Max", stock: along(G.Max), reference: whole(slices.Max), shapes: anyShapes},
		{name: "SoftMax", stock: along(G.SoftMax), reference: alongLines(1, softMax), shapes: wide},
		{name: "SoftMax", stock: along(G.SoftMax), reference: alongLines(0, softMax), shapes: alike([]int{5}, []int{5, 1})},
		{name: "LogSoftMax", stock: along(G.LogSoftMax), reference: alongLines(1, logSoftMax), shapes: wide},
		{name: "Sparsemax", stock: along(G.Sparsemax), reference: alongLines(1, sparsemax), shapes: wide},
		{name: "Sparsemax", stock: along(G.Sparsemax), reference: alongLines(0, sparsemax), shapes: alike([]int{5})},
	}
	for axis := range 3 {
		shapes := slices.DeleteFunc(slices.Clone(tensors), func(pair [2][]int) bool { return len(pair[0]) <= axis })
		add := func(name string, stock ofTwoNodes, reference ofTwoArrays, positive bool) {
			cases = append(cases, stockCase{fmt.Sprint(name, " along ", axis), stock, reference, shapes, positive})
		}
		add("Sum", along(G.Sum, axis), reduced(axis, total), false)
		add("Mean", along(G.Mean, axis), reduced(axis, average), false)
		add("Max", along(G.Max, axis), reduced(axis, slices.Max), false)
		add("SoftMax", along(G.SoftMax, axis), alongLines(axis, softMax), false)
		add("LogSoftMax", along(G.LogSoftMax, axis), alongLines(axis, logSoftMax), false)
		add("Sparsemax", along(G.Sparsemax, axis), alongLines(axis, sparsemax), false)
		add("LogSumExp", func(a, _ node) (node, error) { return G.LogSumExp(a, axis) }, reduced(axis, logSumExp), false)
		add("KeepDims", func(a, _ node) (node, error) {
			return G.KeepDims(a, false, func(a node) (node, error) { return G.Sum(a, axis) })
		}, reduced(axis, total), false)
		for order := 1; order <= 4; order++ {
			stock := func(a, _ node) (node, error) { return G.Norm(a, axis, order) }
			add(fmt.Sprint("Norm ", order), stock, reduced(axis, norm(float64(order))), false)
			add(fmt.Sprint("Norm ", order, " of positive entries"), stock, reduced(axis, norm(float64(order))), true)
		}
		add("SizeOf", func(a, _ node) (node, error) { return G.SizeOf(axis, a) },
			func(a, _ array) array { return array{entries: []float64{float64(a.shape[axis])}} }, false)
		add("Concat", func(a, b node) (node, error) { return G.Concat(axis, a, b, a) }, func(a, b array) array {
			shape := slices.Clone(a.shape)
			shape[axis] *= 3
			return build(func(i ...int) float64 {
				part := []array{a, b, a}[i[axis]/a.shape[axis]]
				i[axis] %= a.shape[axis]
				return part.at(i...)
			}, shape...)
		}, false)
	}
	return cases
}

// picking is the reference of an operation that takes the listed places along an axis.
func picking(axis int, places ...int) ofTwoArrays {
	return func(a, _ array) array {
		shape := slices.Clone(a.shape)
		shape[axis] = len(places)
		return build(func(i ...int) float64 {
			i[axis] = places[i[axis]]
			return a.at(i...)
		}, shape...)
	}
}

func pickingCases() (cases []stockCase) {
	for axis, thin := range [][]int{{6, 1}, {1, 6}} {
		add := func(name string, stock func(a node) (node, error), places ...int) {
			shapes := alike([]int{6, 6}, thin, []int{6, 6, 2}, []int{6})[:4-axis]
			cases = append(cases, stockCase{fmt.Sprint(name, " ", places, " along ", axis), ofOne(stock), picking(axis, places...), shapes, false})
		}
		slice := func(bounds ...int) func(a node) (node, error) {
			return func(a node) (node, error) {
				return G.Slice(a, append(make([]tensor.Slice, axis), G.S(bounds[0], bounds[1:]...))...)
			}
		}
		add("Slice", slice(2), 2)
		add("Slice", slice(1, 4), 1, 2, 3)
		add("Slice", slice(0, 6), 0, 1, 2, 3, 4, 5)
		add("Slice", slice(0, 6, 2), 0, 2, 4)
		add("Slice", slice(0, 5, 2), 0, 2, 4)
		add("Slice", slice(1, 6, 2), 1, 3, 5)
		add("Slice", slice(1, 6, 3), 1, 4)
		add("Unconcat", func(a node) (node, error) {
			parts, err := G.Unconcat(a, axis, 2)
			if err != nil {
				return nil, err
			}
			return parts[1], nil
		}, 3, 4, 5)
		for _, places := range [][]int{{4, 0, 2}, {1, 1, 3}, {2}} {
			add("ByIndices", func(a node) (node, error) {
				return G.ByIndices(a, G.NewConstant(tensor.New(tensor.WithBacking(slices.Clone(places)))), axis)
			}, places...)
		}
	}
	return cases
}

func algebraCases() []stockCase {
	products := [][2][]int{
		{{4, 3}, {3, 2}}, {{3, 3}, {3, 3}}, {{4, 3}, {3, 1}}, {{1, 3}, {3, 2}}, {{1, 3}, {3, 1}}, {{4, 1}, {1, 3}},
		{{3, 1}, {1, 3}}, {{1, 1}, {1, 3}}, {{4, 1}, {1, 1}}, {{1, 1}, {1, 1}},
	}
	asMatrices := func(a, b array) array {
		if len(a.shape) == 1 {
			a.shape = []int{1, a.shape[0]}
		}
		if len(b.shape) == 1 {
			b.shape = []int{b.shape[0], 1}
		}
		return matrixProduct(a, b)
	}
	return []stockCase{
		{name: "Mul", stock: G.Mul, reference: matrixProduct, shapes: products},
		{name: "Mul of vectors", stock: G.Mul, reference: asMatrices, shapes: [][2][]int{{{4, 3}, {3}}, {{3}, {3, 4}}, {{3}, {3, 3}}, {{3}, {3}}}},
		{name: "ReduceMul", stock: func(a, b node) (node, error) { return G.ReduceMul(G.Nodes{a, b}) }, reference: matrixProduct, shapes: products[:2]},
		{
			name: "Tensordot", stock: func(a, b node) (node, error) { return G.Tensordot([]int{1}, []int{0}, a, b) },
			reference: matrixProduct, shapes: products,
		},
		{name: "OuterProd", stock: G.OuterProd, shapes: [][2][]int{{{4}, {3}}, {{3}, {3}}}, reference: func(a, b array) array {
			return build(func(i ...int) float64 { return a.at(i[0]) * b.at(i[1]) }, a.shape[0], b.shape[0])
		}},
		{
			name: "BatchedMatMul", stock: func(a, b node) (node, error) { return G.BatchedMatMul(a, b) },
			shapes: [][2][]int{{{2, 4, 3}, {2, 3, 5}}, {{2, 3, 3}, {2, 3, 3}}, {{2, 1, 3}, {2, 3, 1}}, {{2, 4, 1}, {2, 1, 3}}},
			reference: func(a, b array) array {
				return build(func(i ...int) float64 {
					return sumOver(a.shape[2], func(k int) float64 { return a.at(i[0], i[1], k) * b.at(i[0], k, i[2]) })
				}, a.shape[0], a.shape[1], b.shape[2])
			},
		},
		{name: "Transpose", stock: along(G.Transpose), shapes: matrices, reference: func(a, _ array) array {
			return build(func(i ...int) float64 { return a.at(i[1], i[0]) }, a.shape[1], a.shape[0])
		}},
		{name: "Transpose", stock: along(G.Transpose, 1, 2, 0), shapes: alike([]int{2, 3, 4}, []int{3, 3, 3}), reference: func(a, _ array) array {
			return build(func(i ...int) float64 { return a.at(i[2], i[0], i[1]) }, a.shape[1], a.shape[2], a.shape[0])
		}},
		{name: "DiagFlat", stock: ofOne(G.DiagFlat), shapes: alike([]int{4}, []int{2, 2}), reference: func(a, _ array) array {
			return build(func(i ...int) float64 { return a.entries[i[0]] * indicator(i[0] == i[1]) }, 4, 4)
		}},
		{
			name: "At", stock: along(G.At, 2, 1), shapes: matrices[:2],
			reference: func(a, _ array) array { return array{entries: []float64{a.at(2, 1)}} },
		},
	}
}

func networkCases() []stockCase {
	two, none, one := tensor.Shape{2, 2}, []int{0, 0}, []int{1, 1}
	filters := [][2][]int{{{2, 3, 4, 6}, {5, 3, 3, 3}}, {{1, 1, 4, 4}, {1, 1, 3, 3}}}
	scaled := func(axis int) ofTwoArrays {
		return func(a, b array) array {
			return pairwise(func(x, y float64) float64 { return x*y + y })(alongLines(axis, standardized)(a, b), b)
		}
	}
	scales := [][2][]int{{{4, 3}, {1, 3}}, {{3, 3}, {1, 3}}}
	return []stockCase{
		{name: "Conv2d", reference: convolution(1, 1), shapes: filters, stock: func(a, b node) (node, error) {
			return G.Conv2d(a, b, tensor.Shape{3, 3}, one, one, one)
		}},
		{name: "Conv2d", reference: convolution(0, 0), shapes: filters, stock: func(a, b node) (node, error) {
			return G.Conv2d(a, b, tensor.Shape{3, 3}, none, one, one)
		}},
		{name: "Conv1d", reference: convolution(0, 1), shapes: [][2][]int{{{2, 3, 1, 6}, {5, 3, 1, 3}}}, stock: func(a, b node) (node, error) {
			return G.Conv1d(a, b, 3, 1, 1, 1)
		}},
		{name: "MaxPool2D", reference: pooled(2, 2, slices.Max), shapes: pictures, stock: func(a, _ node) (node, error) {
			return G.MaxPool2D(a, two, none, two)
		}},
		{name: "MaxPool1D", reference: pooled(1, 2, slices.Max), shapes: pictures, stock: func(a, _ node) (node, error) {
			return G.MaxPool1D(a, 2, 0, 2)
		}},
		{name: "AveragePool2D", reference: pooled(2, 2, average), shapes: pictures, stock: func(a, _ node) (node, error) {
			return G.AveragePool2D(a, two, none, two)
		}},
		{name: "AveragePool1D", reference: pooled(1, 2, average), shapes: pictures, stock: func(a, _ node) (node, error) {
			return G.AveragePool1D(a, 2, 0, 2)
		}},
		{name: "GlobalAveragePool2D", reference: pooled(4, 6, average), shapes: pictures[:1], stock: ofOne(G.GlobalAveragePool2D)},
		{name: "Upsample2D", shapes: pictures, stock: func(a, _ node) (node, error) { return G.Upsample2D(a, 2) }, reference: func(a, _ array) array {
			return build(func(i ...int) float64 { return a.at(i[0], i[1], i[2]/2, i[3]/2) }, a.shape[0], a.shape[1], 2*a.shape[2], 2*a.shape[3])
		}},
		{name: "BatchNorm", reference: scaled(0), shapes: scales, stock: func(a, b node) (node, error) {
			result, _, _, _, err := G.BatchNorm(a, b, b, 0.9, 1e-5)
			return result, err
		}},
		{name: "GroupNorm", reference: scaled(1), shapes: scales, stock: func(a, b node) (node, error) {
			return G.GroupNorm(a, b, b, 1, 3, 1e-5)
		}},
		{name: "Conv2d with a stride", shapes: [][2][]int{{{2, 3, 6, 6}, {5, 3, 3, 3}}}, stock: func(a, b node) (node, error) {
			return G.Conv2d(a, b, tensor.Shape{3, 3}, one, two, one)
		}, reference: func(a, b array) array { return picking(3, 0, 2, 4)(picking(2, 0, 2, 4)(convolution(1, 1)(a, b), b), b) }},
		{name: "MaxPool2D with padding", shapes: pictures, stock: func(a, _ node) (node, error) {
			return G.MaxPool2D(a, tensor.Shape{3, 3}, one, one)
		}, reference: func(a, _ array) array {
			return build(func(i ...int) float64 {
				window, _ := a.window(i[0], i[1], i[2]-1, i[3]-1, 3, 3)
				return slices.Max(window)
			}, a.shape...)
		}},
		{name: "CTCLoss", shapes: alike([]int{2, 1, 3}), stock: func(a, _ node) (node, error) {
			whole := func(name string, value int, shape ...int) node {
				return G.NewConstant(tensor.New(tensor.WithShape(shape...), tensor.WithBacking([]int{value})), G.WithName(name))
			}
			return G.CTCLoss(a, whole("target", 1, 1, 1), whole("steps", 2, 1), whole("length", 1, 1), G.ReductionSum)
		}, reference: func(a, _ array) array {
			path := func(first, second int) float64 { return a.at(0, 0, first) + a.at(1, 0, second) }
			return array{entries: []float64{-logSumExp([]float64{path(1, 1), path(0, 1), path(1, 0)})}}
		}},
	}
}

func stockCases() []stockCase {
	return slices.Concat(unaryCases(), binaryCases(), axisCases(), pickingCases(), algebraCases(), networkCases())
}

func randomArray(shape []int, positive bool, seed uint64) array {
	a := build(func(...int) float64 { return 0 }, shape...)
	for i := range a.entries {
		a.entries[i] = noise(len(a.entries), 1, seed).At(i, 0)
		if positive {
			a.entries[i] = 1 / (1 + math.Exp(a.entries[i]))
		}
	}
	return a
}

// shaped is a node of the shape, with a column's entries.
func shaped(column graph.Expr, shape []int) node {
	switch len(shape) {
	case 0:
		return column.Sum().Node()
	case 2:
		return column.Reshape(shape[0], shape[1]).Node()
	}
	return G.Must(G.Reshape(column.Node(), slices.Clone(shape)))
}

func weight(i int) float64 { return math.Sin(float64(3*i + 1)) }

// try holds Σ weightᵢ·resultᵢ and its gradients to the reference. It gives a refusal, or what is silently wrong.
// The sum also has each operand by itself, which shows one that the operation overwrites.
func (c stockCase) try(shapes [2][]int) (wrong string, refusal error) {
	operands := [2]array{randomArray(shapes[0], c.positive, 1), randomArray(shapes[1], c.positive, 2)}
	column := func(entries []float64) *mat.Dense { return mat.NewDense(len(entries), 1, entries) }
	count := 0
	formula := func(g *graph.Graph) graph.Expr {
		a, b := g.Phi(), g.Learned("b", g.Constant(column(operands[1].entries)))
		result, err := c.stock(shaped(a, shapes[0]), shaped(b, shapes[1]))
		if err == nil && result.Shape().Dims() > 2 {
			result, err = G.Ravel(result)
		}
		wrapped := g.Wrap(result, err)
		rows, columns := wrapped.Dims()
		count = rows * columns
		weights := build(func(i ...int) float64 { return weight(i[0]) }, count).entries
		return wrapped.Reshape(count, 1).MulElem(g.Constant(column(weights))).Sum().Add(a.Sum()).Add(b.Sum())
	}
	program, err := graph.Compile(formula, graph.Data{Signals: noise(2, len(operands[0].entries), 3)}, 1, graph.Fused)
	if err != nil {
		return "", err
	}
	defer program.Close()
	plain := func() float64 {
		entries := c.reference(operands[0], operands[1]).entries
		sum := sumOver(len(entries), func(i int) float64 { return weight(i) * entries[i] })
		return sum + total(operands[0].entries) + total(operands[1].entries)
	}
	value, err := program.Value(column(operands[0].entries), 1)
	if err != nil {
		return "", err
	}
	if count != len(c.reference(operands[0], operands[1]).entries) || !(math.Abs(value-plain()) < 1e-11) {
		return fmt.Sprintf("%d values sum to %v, want %v", count, value, plain()), nil
	}
	_, byA, byLearned, err := program.Gradients(column(operands[0].entries), 1)
	if err != nil {
		return "", err
	}
	for which, gradient := range []*mat.Dense{byA, byLearned["b"]} {
		for i, entry := range operands[which].entries {
			const step = 1e-6
			at := func(v float64) float64 {
				operands[which].entries[i] = v
				defer func() { operands[which].entries[i] = entry }()
				return plain()
			}
			if want := (at(entry+step) - at(entry-step)) / (2 * step); !(math.Abs(gradient.At(i, 0)-want) < 1e-5*max(1, math.Abs(want))) {
				return fmt.Sprintf("entry %d of gradient %d is %v, want %v", i, which, gradient.At(i, 0), want), nil
			}
		}
	}
	return "", nil
}

// mayBeRefused lists the beginnings of the cases that Gorgonia gets wrong, or cannot do, at some shapes.
var mayBeRefused = []string{
	"Log2", "InverseSqrt", "OuterProd", "At", "DiagFlat", "GlobalAveragePool2D", "AveragePool", "MaxPool1D",
	"Dropout", "LogSumExp",
	"Norm 3 along", "Sparsemax along", "ByIndices", "Slice [0 2 4]", "Slice [1 3 5]", "Slice [1 4]", "CTCLoss",
	"ConvType", "Tensordot", "MinBetween", "MaxBetween",
}

func TestEachStockOperationIsRightOrRefused(t *testing.T) {
	for _, c := range stockCases() {
		isTrap := slices.ContainsFunc(mayBeRefused, func(start string) bool { return strings.HasPrefix(c.name, start) })
		for _, shapes := range c.shapes {
			switch wrong, refusal := c.try(shapes); {
			case wrong != "":
				t.Errorf("%s of %v: %s", c.name, shapes, wrong)
			case refusal != nil && (!isTrap || !strings.Contains(refusal.Error(), "stock_test.go:")):
				t.Errorf("%s of %v: %v", c.name, shapes, refusal)
			}
		}
	}
}

// In one chain of calls, both of a pair read one node, or one feeds the other. Gorgonia rewrites and merges those.
func TestStockOperationsBesideEachOther(t *testing.T) {
	shape := []int{3, 3}
	var neighbours []stockCase
	for _, c := range stockCases() {
		name, _, _ := strings.Cut(c.name, " ")
		if slices.Contains([]string{"Log", "Log1p", "Exp", "Neg", "Sigmoid", "Sub", "HadamardProd", "SoftMax", "LogSoftMax",
			"Sparsemax", "BinaryXent", "Transpose", "MaxBetween", "Mul"}, name) &&
			slices.ContainsFunc(c.shapes, func(s [2][]int) bool { return slices.Equal(s[0], shape) && slices.Equal(s[1], shape) }) {
			neighbours = append(neighbours, c)
		}
	}
	times := pairwise(func(x, y float64) float64 { return x * y })
	tried, refused := 0, 0
	for _, first := range neighbours {
		for _, second := range neighbours {
			beside := stockCase{positive: true, stock: func(a, b node) (node, error) {
				return G.HadamardProd(G.Must(first.stock(a, b)), G.Must(second.stock(a, b)))
			}, reference: func(a, b array) array { return times(first.reference(a, b), second.reference(a, b)) }}
			after := stockCase{positive: true, stock: func(a, b node) (node, error) {
				inner := G.Must(first.stock(a, b))
				return G.HadamardProd(inner, G.Must(second.stock(inner, b)))
			}, reference: func(a, b array) array {
				inner := first.reference(a, b)
				return times(inner, second.reference(inner, b))
			}}
			for how, c := range map[string]stockCase{"beside": beside, "after": after} {
				wrong, refusal := c.try([2][]int{shape, shape})
				if wrong != "" {
					t.Errorf("%s %s %s: %s", second.name, how, first.name, wrong)
				}
				tried++
				refused += int(indicator(refusal != nil))
			}
		}
	}
	if 3*refused > tried {
		t.Errorf("%d of %d pairs were refused", refused, tried)
	}
}
