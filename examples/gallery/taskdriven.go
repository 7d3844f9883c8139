package main

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/sparse"
)

var penalty = sparse.Penalty{L1: 0.1, L2: 0.01}

// taskDriven is the encoder of Mairal, Bach and Ponce: the exact elastic-net code α of each signal. On its active
// atoms, α·(DDᵀ + λ₂I) = yDᵀ − λ₁·sign(α), so it depends on y and D only through DDᵀ and yDᵀ.
func taskDriven(e *graph.Encoding) graph.Expr {
	y, d := e.Signals(), e.Atoms().UnitRows()
	lasso := graph.Custom{Name: "lasso", Forward: solve, Backward: differentiate}
	return lasso.Apply(y.Mul(d.T()), d.Mul(d.T()).AddDiagonal(e.Scalar(penalty.L2)), y, d)
}

func solve(in []*mat.Dense) (*mat.Dense, error) {
	codes, err := sparse.Lasso(context.Background(), in[2], in[3], penalty)
	if err != nil {
		return nil, err
	}
	return mat.DenseCopyOf(codes), nil
}

// differentiate solves each signal's system for its upstream gradient. That is β, and the matrix's gradient is −αᵀβ.
func differentiate(in []*mat.Dense, codes, upstream *mat.Dense) ([]*mat.Dense, error) {
	signals, atoms := codes.Dims()
	beta := mat.NewDense(signals, atoms, nil)
	for i := range signals {
		active, _ := floats.Find(nil, func(v float64) bool { return v != 0 }, codes.RawRowView(i), -1)
		if len(active) == 0 {
			continue
		}
		system, x := mat.NewDense(len(active), len(active), nil), mat.NewDense(len(active), 1, nil)
		system.Apply(func(j, k int, _ float64) float64 { return in[1].At(active[j], active[k]) }, system)
		x.Apply(func(j, _ int, _ float64) float64 { return upstream.At(i, active[j]) }, x)
		if err := x.Solve(system, x); err != nil {
			return nil, err
		}
		for j, atom := range active {
			beta.Set(i, atom, x.At(j, 0))
		}
	}
	var byMatrix mat.Dense
	byMatrix.Mul(codes.T(), beta)
	byMatrix.Scale(-1, &byMatrix)
	return []*mat.Dense{beta, &byMatrix, nil, nil}, nil
}
