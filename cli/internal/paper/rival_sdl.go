package paper

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/sparse"
)

// The schedule of Adam. μ rises over its first half, and the steps shrink to nothing over its second.
const (
	sdlEpochs, sdlBatch        = 20, 128
	sdlAtomStep, sdlWeightStep = 0.01, 0.05
)

// sdl is supervised dictionary learning in its discriminative form, with a [supervisedCoder] for each pair of classes.
type sdl struct {
	atoms    int
	fidelity float64 // λ₀
}

func (s sdl) candidate() compare.Candidate {
	name := fmt.Sprintf("atoms=%d a pair λ₀=%g", s.atoms, s.fidelity)
	return highestScore(name, func(
		ctx context.Context, signals *mat.Dense, labels []int, held mat.Matrix, seed uint64,
	) (*mat.Dense, int, error) {
		members, queries := stratify.Members(labels), linalg.Dense(held)
		var pairs [][2]int
		for a := range members {
			for b := range a {
				pairs = append(pairs, [2]int{a, b})
			}
		}
		margins, sizes := make([][]float64, len(pairs)), make([]int, len(pairs))
		err := parallel.Try(ctx, len(pairs), func(p int) error {
			first, second := members[pairs[p][0]], members[pairs[p][1]]
			signs := slices.Concat(slices.Repeat([]float64{1}, len(first)), slices.Repeat([]float64{-1}, len(second)))
			coder, err := s.learn(ctx, linalg.Rows(signals, slices.Concat(first, second)), signs, seed)
			if err == nil {
				sizes[p], _ = coder.atoms.Dims()
				margins[p], err = coder.margins(ctx, queries)
			}
			return err
		})
		if err != nil {
			return nil, 0, err
		}
		votes, dimensions := mat.NewDense(queries.RawMatrix().Rows, len(members), nil), 0
		for p, pair := range pairs {
			dimensions += sizes[p]
			for i, margin := range margins[p] { // The margins only break ties.
				vote := math.Copysign(1, margin) + math.Tanh(margin)/float64(len(members))
				votes.RawRowView(i)[pair[0]] += vote
				votes.RawRowView(i)[pair[1]] -= vote
			}
		}
		return votes, dimensions, nil
	})
}

// learn starts from K-SVD and no classifier. It then descends on mini-batches, while μ rises from 0 to 1.
func (s sdl) learn(ctx context.Context, signals *mat.Dense, signs []float64, seed uint64) (*supervisedCoder, error) {
	count, width := signals.Dims()
	atoms := max(1, min(s.atoms, count/2, width/2))
	start, err := sparse.KSVD(ctx, signals, sparse.Settings{Atoms: atoms, Sparsity: 5, Iterations: 5, Seed: seed})
	if err != nil {
		return nil, err
	}
	c := &supervisedCoder{
		fidelity: s.fidelity,
		atoms:    start.Atoms,
		weights:  mat.NewDense(atoms, 1, nil),
		bias:     mat.NewDense(1, 1, nil),
	}
	random, batch := rand.New(rand.NewPCG(seed, 0x5d1)), min(sdlBatch, count)
	steps := sdlEpochs * count / batch
	program, err := s.compile(batch, width, atoms)
	if err != nil {
		return nil, err
	}
	defer program.Close()
	var byAtoms, byWeights, byBias adam
	for step := range steps {
		rows, done := random.Perm(count)[:batch], float64(step+1)/float64(steps)
		byPhi, byLearned, err := c.gradients(ctx, program, linalg.Rows(signals, rows), stratify.Pick(signs, rows),
			min(1, 2*done))
		if err != nil {
			return nil, err
		}
		decay := min(1, 2*(1-done))
		byAtoms.descend(c.atoms, linalg.Dense(byPhi.T()), decay*sdlAtomStep)
		byWeights.descend(c.weights, byLearned["weights"], decay*sdlWeightStep)
		byBias.descend(c.bias, byLearned["bias"], decay*sdlWeightStep/10)
		for k := range atoms {
			linalg.Normalize(c.atoms.RawRowView(k))
		}
	}
	return c, nil
}

// compile builds the loss of a batch, the mean of μ·log(1 + exp(S_own − S_other)) + (1 − μ)·S_own, with Φ = Dᵀ.
func (s sdl) compile(batch, width, atoms int) (*graph.Program, error) {
	data := graph.Data{
		Signals: mat.NewDense(batch, width, nil), Labels: make([]int, batch),
		Side: map[string][]float64{"sign": make([]float64, batch), "mu": make([]float64, batch)},
	}
	return graph.Compile(func(g *graph.Graph) graph.Expr {
		input := func(name string, rows, columns int) graph.Expr {
			return g.Learned(name, g.Constant(mat.NewDense(rows, columns, nil)))
		}
		cost := func(x, sign graph.Expr) graph.Expr {
			decision := x.Mul(input("weights", atoms, 1)).Add(input("bias", 1, 1))
			lasso := g.Signals().Sub(x.Mul(g.Phi().T())).Square().RowSums().Add(x.Abs().RowSums().Scale(sdlSparsity))
			return decision.MulElem(sign).Scale(-1).Softplus().Add(lasso.Scale(s.fidelity))
		}
		own := cost(input("own", batch, atoms), g.Side("sign"))
		other := cost(input("other", batch, atoms), g.Side("sign").Scale(-1))
		return own.Sub(other).Softplus().Sub(own).MulElem(g.Side("mu")).Add(own).Mean()
	}, data, atoms, graph.Fused)
}

// gradients are those of a batch's loss.
// A cost S is a minimum over the code, so its gradient is the same with that code held still.
func (c *supervisedCoder) gradients(
	ctx context.Context, program *graph.Program, signals *mat.Dense, signs []float64, mu float64,
) (*mat.Dense, graph.Learned, error) {
	own, other, err := c.codeBothWays(ctx, signals, signs)
	if err != nil {
		return nil, nil, err
	}
	program.SetLearned(graph.Learned{"weights": c.weights, "bias": c.bias, "own": own, "other": other})
	side := map[string][]float64{"sign": signs, "mu": slices.Repeat([]float64{mu}, len(signs))}
	if err := errors.Join(program.SetSignals(signals), program.SetSide(side)); err != nil {
		return nil, nil, err
	}
	_, byPhi, byLearned, err := program.Gradients(c.atoms.T(), 1)
	return byPhi, byLearned, err
}

// adam holds the running moments of one matrix's gradient.
type adam struct {
	mean, square []float64
	steps        float64
}

func (a *adam) descend(m, gradient *mat.Dense, step float64) {
	values := linalg.Entries(m)
	a.steps++
	if a.mean == nil {
		a.mean, a.square = make([]float64, len(values)), make([]float64, len(values))
	}
	step *= math.Sqrt(1-math.Pow(0.99, a.steps)) / (1 - math.Pow(0.9, a.steps))
	for i, g := range linalg.Entries(gradient) {
		a.mean[i], a.square[i] = 0.9*a.mean[i]+0.1*g, 0.99*a.square[i]+0.01*g*g
		values[i] -= step * a.mean[i] / (math.Sqrt(a.square[i]) + 1e-8)
	}
}
