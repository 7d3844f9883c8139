package scratch

import (
	"reflect"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// trap is a use of a stock operation that Gorgonia v0.9.18 gets wrong without an error.
type trap struct {
	fault, instead string
	holds          func(g *Graph, node *gorgonia.Node) bool
}

// LogSumExpFault also explains why that function mostly fails to build.
const LogSumExpFault = "Gorgonia's LogSumExp gives a wrong value or none"

var wrongValues = []trap{
	{"Gorgonia's Dropout ignores the seed", "a mask made with Random", always(isDropout)},
	{"Gorgonia's random nodes ignore the seed", "Random", always(isRandom)},
	{LogSumExpFault, "Expr.RowLogSumExp", (*Graph).isLogSumExp},
	{"Gorgonia's average pooling gives wrong values", "Images.Pool, or Mul by a constant", always(isAveragePool)},
	{
		"Gorgonia's AveragePool1D is its MaxPool1D, so neither is taken", "Reshape and RowMax or RowSums",
		always(isPool1D),
	},
	{"Gorgonia's Sparsemax is right only along the rows of a matrix", "it on the transpose", (*Graph).isOtherSparsemax},
	{"Gorgonia's Slice drops a last, partial step", "Expr.PickRows", (*Graph).isUnevenSlice},
	{"Gorgonia's ByIndices is wrong along the later axes of a tensor", "Expr.PickRows", (*Graph).picksWithinTensor},
	{"Gorgonia's CTCLoss cannot be differentiated", "Custom", always(isCTCLoss)},
}

var wrongGradients = []trap{
	{"Log2", "Expr.Log2", always(Function(gorgonia.Log2))},
	{"InverseSqrt", "Expr.InverseSqrt", always(Function(gorgonia.InverseSqrt))},
	{"OuterProd", "Expr.Mul of a column by a row", always(Exactly(WithItself(gorgonia.OuterProd), 3))},
	{"At", "Expr.PickRows and Column", always(Family(Along(gorgonia.At, 0, 0), 2, 3))},
	{"DiagFlat", "MulElem with Identity", always(Family(gorgonia.DiagFlat, 3))},
	{"GlobalAveragePool2D", "Images.Pool, or Mean", always(Family(gorgonia.GlobalAveragePool2D, 1, 1, 2, 2))},
	{"ByIndices of anything but rows", "Expr.PickRows", (*Graph).picksOtherThanRows},
}

// WrongValue says why a node's value cannot be trusted, and what to use instead. Both are empty if it can.
func (g *Graph) WrongValue(node *gorgonia.Node) (fault, instead string) {
	return g.find(wrongValues, node)
}

// WrongGradient names an operation whose value is right, and whose gradient is not.
func (g *Graph) WrongGradient(node *gorgonia.Node) (name, instead string) {
	return g.find(wrongGradients, node)
}

func (g *Graph) find(traps []trap, node *gorgonia.Node) (fault, instead string) {
	for _, t := range traps {
		if t.holds(g, node) {
			return t.fault, t.instead
		}
	}
	return "", ""
}

func always(is func(gorgonia.Op) bool) func(*Graph, *gorgonia.Node) bool {
	return func(_ *Graph, node *gorgonia.Node) bool { return is(node.Op()) }
}

var (
	isDropout = Family(func(x *gorgonia.Node) (*gorgonia.Node, error) { return gorgonia.Dropout(x, 0.5) }, 2, 3)
	isRandom  = Family(func(x *gorgonia.Node) (*gorgonia.Node, error) {
		return gorgonia.GaussianRandomNode(x.Graph(), gorgonia.Float64, 0, 1, 2, 3), nil
	})
	isAveragePool = Family(func(x *gorgonia.Node) (*gorgonia.Node, error) {
		return gorgonia.AveragePool2D(x, tensor.Shape{2, 2}, []int{0, 0}, []int{2, 2})
	}, 1, 1, 2, 2)
	isMaxPool = Family(func(x *gorgonia.Node) (*gorgonia.Node, error) {
		return gorgonia.MaxPool1D(x, 2, 0, 2)
	}, 1, 1, 2, 2)
	isCTCLoss = Family(func(x *gorgonia.Node) (*gorgonia.Node, error) {
		return gorgonia.CTCLoss(x, integers(x, 1, 1), integers(x, 1), integers(x, 1), gorgonia.ReductionSum)
	}, 2, 1, 3)
	isByIndices = Family(pickRows, 2, 3)
	picksRows   = Exactly(pickRows, 2, 3)
	isExp       = Function(gorgonia.Exp)
)

// isPool1D reads the height of the window, which no method gives.
func isPool1D(operation gorgonia.Op) bool {
	return isMaxPool(operation) && reflect.ValueOf(operation).Elem().FieldByName("h").Int() == 1
}

func integers(beside *gorgonia.Node, shape ...int) *gorgonia.Node {
	return gorgonia.NewTensor(beside.Graph(), gorgonia.Int, len(shape), gorgonia.WithShape(shape...))
}

func pickRows(x *gorgonia.Node) (*gorgonia.Node, error) {
	return gorgonia.ByIndices(x, integers(x, 2), 0)
}

func (g *Graph) picksOtherThanRows(node *gorgonia.Node) bool {
	return isByIndices(node.Op()) && (!picksRows(node.Op()) || g.operands[node][0].Dims() < 2)
}

func (g *Graph) picksWithinTensor(node *gorgonia.Node) bool {
	return g.picksOtherThanRows(node) && g.operands[node][0].Dims() > 2
}

// isLogSumExp finds Σ exp(x − max x) + max x, of which that function takes the logarithm.
func (g *Graph) isLogSumExp(node *gorgonia.Node) bool {
	in := g.operands[node]
	if !isBinary(node.Op()) || !IsSum(in[0].Op()) || !IsMax(in[1].Op()) {
		return false
	}
	exp := g.operands[in[0]][0]
	return isExp(exp.Op()) && slices.Contains(g.operands[g.operands[exp][0]], in[1])
}

// EndsInMax says that the latest node is a Max, as it is where LogSumExp has failed.
func (g *Graph) EndsInMax() bool {
	all := g.nodes.AllNodes()
	return IsMax(all[len(all)-1].Op())
}

func (g *Graph) isOtherSparsemax(node *gorgonia.Node) bool {
	if !isSparsemax(node.Op()) {
		return false
	}
	x := g.operands[node][0]
	isDefault := MadeBy(node.Op(), x, Along(gorgonia.Sparsemax))
	alongRows := x.Dims() == 2 && MadeBy(node.Op(), x, Along(gorgonia.Sparsemax, 1))
	return x.Dims() > 2 || !isDefault && !alongRows
}

func (g *Graph) isUnevenSlice(node *gorgonia.Node) bool {
	if !isSlice(node.Op()) || node.Shape().TotalSize() == g.operands[node][0].Shape().TotalSize() {
		return false // A slice of everything has no bounds to ask for.
	}
	bounds := node.Op().(tensor.Slice)
	return bounds.Step() > 1 && (bounds.End()-bounds.Start())%bounds.Step() != 0
}
