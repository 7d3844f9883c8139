package classify

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/stratify"
)

// knnSearchRows is about the most rows that are left out in turn.
const knnSearchRows = 8000

// Voters are training rows, of which the nearest Neighbors vote. Their JSON is part of the model format.
type Voters struct {
	Classes   int `json:"classes"`
	Neighbors int `json:"neighbors"`
	Findings
	Kept
	// Weights, if present, is what each row counts for. Before format 4, Votes gave that for each class.
	Weights []float64 `json:"weights,omitempty"`
	Votes   []float64 `json:"votes,omitempty"`
}

// FitVoters keeps the rows, and chooses the number of neighbours unless it is given.
func FitVoters(ctx context.Context, data Samples, settings Settings) (*Voters, error) {
	model := &Voters{Classes: data.Classes, Neighbors: settings.Neighbors}
	model.Center = centralValues(data.X)
	model.Vectors.Dense = subtract(mat.DenseCopyOf(data.X), model.Center)
	model.Labels = slices.Clone(data.Labels)
	if !AreEqual(data.Weights) {
		model.Weights = slices.Clone(data.Weights)
	}
	if model.Neighbors == 0 {
		return model, model.chooseNeighbors(ctx, data, settings)
	}
	(&meter{total: 1, report: settings.Progress}).step()
	return model, ctx.Err()
}

// centralValues returns each column's entry nearest to its mean. Unlike the mean
// it keeps whole numbers whole, and so equal distances equal.
func centralValues(x *mat.Dense) []float64 {
	means, center := linalg.ColumnMeans(x), slices.Clone(x.RawRowView(0))
	for i := range x.RawMatrix().Rows {
		for j, v := range x.RawRowView(i) {
			if gap, least := v-means[j], center[j]-means[j]; gap*gap < least*least {
				center[j] = v
			}
		}
	}
	return center
}

// chooseNeighbors classifies rows by those outside their group, and takes the smallest count that does best.
func (m *Voters) chooseNeighbors(ctx context.Context, data Samples, settings Settings) error {
	groups := data.Groups
	if groups == nil {
		groups = stratify.Complement(nil, len(m.Labels))
	}
	// Two neighbours vote as one does, since the nearer breaks their tie.
	counts := slices.DeleteFunc([]int{1, 3, 4, 5, 7, 9, 11, 15, 21, 31, 45}, func(k int) bool {
		return k >= len(m.Labels)
	})
	queries := stratify.Sample(m.Labels, knnSearchRows, settings.Seed)
	progress := meter{total: (len(queries) + chunkRows - 1) / chunkRows, report: settings.Progress}
	neighbors := make([]shortlist, len(queries))
	err := parallel.Chunks(ctx, len(queries), chunkRows, func(start, end int) error {
		defer progress.step()
		rows := queries[start:end]
		found, err := m.nearest(ctx, linalg.Rows(m.Vectors.Dense, rows), slices.Max(counts),
			func(query, vector int) bool { return groups[rows[query]] != groups[vector] })
		copy(neighbors[start:], found)
		return err
	})
	if err != nil {
		return err
	}
	var best score
	for _, k := range counts {
		var result score
		for i, list := range neighbors {
			result.count(data, queries[i], m.vote(make([]float64, m.Classes), list.rows[:min(k, len(list.rows))]))
		}
		if result.beats(best) {
			best, m.Neighbors = result, k
		}
	}
	m.record(best)
	return nil
}

// Shares fills scores, which start as zeros, with each class's share of the vote.
func (m *Voters) Shares(ctx context.Context, scores, x *mat.Dense) error {
	neighbors, err := m.nearest(ctx, subtract(mat.DenseCopyOf(x), m.Center), m.Neighbors, func(int, int) bool {
		return true
	})
	for i, list := range neighbors {
		shares := scores.RawRowView(i)
		winner := m.vote(shares, list.rows)
		floats.Scale(1/floats.Sum(shares), shares)
		putAhead(shares, winner)
	}
	return err
}

// nearest lists the k nearest eligible vectors for each centred row. Of equally distant ones, the first wins.
func (m *Voters) nearest(
	ctx context.Context, x *mat.Dense, k int, eligible func(query, vector int) bool,
) ([]shortlist, error) {
	lists := make([]shortlist, x.RawMatrix().Rows)
	for i := range lists {
		lists[i] = newShortlist(k)
	}
	buffer := make([]float64, len(lists)*min(blockVectors, len(m.Labels)))
	for start := 0; start < len(m.Labels); start += blockVectors {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		block := linalg.Slice(m.Vectors.Dense, start, min(len(m.Labels), start+blockVectors))
		norms := linalg.SquaredNorms(block)
		products := mat.NewDense(len(lists), len(norms), buffer[:len(lists)*len(norms)])
		linalg.MulTo(products, x, block.T())
		for i := range lists {
			list := &lists[i]
			for j, product := range products.RawRowView(i) {
				// ‖x − v‖² less ‖x‖², which is the same for every v.
				if key := norms[j] - 2*product; list.admits(key) && eligible(i, start+j) {
					list.insert(start+j, key)
				}
			}
		}
	}
	return lists, nil
}

// vote adds up the votes of neighbours listed nearest first, and returns the winner, or −1 if there are none.
// Of tied classes, the one with the nearest member wins.
func (m *Voters) vote(votes []float64, neighbors []int) int {
	for _, row := range neighbors {
		switch class := m.Labels[row]; {
		case m.Weights != nil:
			votes[class] += m.Weights[row]
		case m.Votes != nil:
			votes[class] += m.Votes[class]
		default:
			votes[class]++
		}
	}
	winner, most := -1, 0.0
	for _, row := range neighbors {
		if class := m.Labels[row]; votes[class] > most {
			winner, most = class, votes[class]
		}
	}
	return winner
}
