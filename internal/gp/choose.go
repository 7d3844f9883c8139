package gp

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
)

// usualKernel is where the search starts, and suits most standardised data.
var usualKernel = kernel{gamma: 0.5, c: 12}

// choose fills in what is 0 in the given kernel. On about validatedRows rows, it moves γ and then C by factors of four
// for as long as the squared error of leaving out each group falls.
func (r regression) choose(ctx context.Context, given kernel, seed uint64) (kernel, error) {
	const factor, mostMoves = 4, 3
	best := kernel{cmp.Or(given.gamma, usualKernel.gamma), cmp.Or(given.c, usualKernel.c)}
	if given.c == 0 {
		best.c /= math.Sqrt(floats.Max(r.Weights)) // That is 1 without weights.
	}
	var directions [][]kernel // each a pair of opposite moves
	if given.gamma == 0 {
		directions = append(directions, []kernel{{1.0 / factor, 1}, {factor, 1}})
	}
	if given.c == 0 {
		directions = append(directions, []kernel{{1, factor}, {1, 1.0 / factor}})
	}
	if directions == nil || r.wholeGroups(seed) == nil {
		return best, nil
	}
	few := r.fewRows(seed)
	least, err := few.leaveOutError(best)
	if err != nil {
		return best, err
	}
	for _, moves := range directions {
		start := best
		for _, move := range moves {
			for range mostMoves {
				next := kernel{best.gamma * move.gamma, best.c * move.c}
				loss, err := few.leaveOutError(next)
				if err != nil || loss >= least || ctx.Err() != nil {
					break
				}
				best = next
				least = loss
			}
			if best != start {
				break
			}
		}
	}
	return best, ctx.Err()
}

// fewRows takes whole groups if they are small, as an image's copies are, and otherwise some rows of every group.
func (r regression) fewRows(seed uint64) regression {
	rows := r.wholeGroups(seed)
	if len(rows) > 2*validatedRows {
		rows = stratify.Sample(r.Labels, validatedRows, seed)
	}
	return r.standingFor(rows)
}

func (r regression) leaveOutError(k kernel) (float64, error) {
	s, err := r.solve(k, 0)
	if err != nil {
		return 0, err
	}
	sum := 0.0
	for i, class := range r.Labels {
		miss := s.heldScores.RawRowView(i)
		miss[class]--
		sum += r.Weights[i] * simd.Dot(miss, miss)
	}
	return sum, nil
}

// LeaveOutError is the squared error of the scores that each group gets from the others, under this kernel.
func LeaveOutError(samples classify.Samples, relativeGamma, c float64) (float64, error) {
	r := newRegression(samples, cmp.Or(linalg.Spread(samples.X), 1))
	return r.leaveOutError(kernel{relativeGamma, c})
}
