package encoders

import (
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

// LISTA is Gregor and LeCun's learned ISTA: a few steps towards the lasso's code, with trained matrices.
// With shrink(v) = sign(v)·max(0, |v| − θ),
//
//	R ← shrink(YDᵀ/L + R·S),  so many layers deep, from R = 0.
//
// It learns D, "inhibition", the K×K matrix S, "step", the 1×1 matrix 1/L, and "thresholds", the 1×K row whose
// magnitudes are θ. They start as plain ISTA: L is the largest eigenvalue of DDᵀ, S is I − DDᵀ/L, and θ is
// start times the root mean square of its column of YDᵀ/L. Its noise is that of [Threshold].
func LISTA() Encoder {
	parameters := []objectives.Parameter{
		{Name: "layers", Default: 3, Min: 2, Max: 100, Whole: true},
		{Name: "noise", Default: 0.6, Max: 10},
		{Name: "start", Default: 1, Min: 0.01, Max: 10},
	}
	return Tunable("lista", parameters, func(e *graph.Encoding, value objectives.Values) graph.Expr {
		gram := e.Atoms().Mul(e.Atoms().T())
		atoms, _ := gram.Dims()
		step := e.Learned("step", gram.Eigenvalues().Column(0).Pow(-1))
		inhibition := e.Learned("inhibition", e.Identity(atoms).Sub(gram.MulElem(step)))
		drive := correlations(e, value).MulElem(step)
		thresholds := e.Learned("thresholds", drive.Square().ColumnMeans().Sqrt().Scale(value("start"))).Abs()
		shrink := func(v graph.Expr) graph.Expr {
			return v.Sub(thresholds).ReLU().Sub(v.Add(thresholds).Scale(-1).ReLU())
		}
		responses := shrink(drive)
		for range int(value("layers")) - 1 {
			responses = shrink(drive.Add(responses.Mul(inhibition)))
		}
		return responses
	})
}
