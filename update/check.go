package update

import (
	"math/rand/v2"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/sparse"
)

// CheckGradient is the quick check with which an update begins, for use before there are atoms: it
// refuses a formula whose gradient is wrong on a few of the signals, at a random Φ of dims columns.
// It returns the formula's value there, which tells one formula from another.
func CheckGradient(formula graph.Formula, data graph.Data, dims int, seed uint64) (value float64, err error) {
	const checkedSignals = 128
	t, err := newTask(Problem{Signals: data.Signals, Labels: data.Labels})
	if err != nil {
		return 0, err
	}
	t.dedicated = data.Dedicated
	t = t.pick(stratify.Sample(t.labels, checkedSignals, seed))
	// Jitter breaks the symmetries of toy data, under which a gradient is only rounding noise.
	random := rand.New(rand.NewPCG(seed, 0))
	t.signals.Apply(func(_, _ int, v float64) float64 { return v * (0.9 + 0.2*random.Float64()) }, t.signals)
	program, err := graph.Compile(formula, t.data(), dims, graph.Fused)
	if err != nil {
		return 0, err
	}
	defer program.Close()
	atoms, err := sparse.NoiseAtoms(dims, t.signals.RawMatrix().Cols, seed)
	if err != nil {
		return 0, err
	}
	sigma := max(linalg.Spread(linalg.Mul(t.signals, atoms.T())), 1e-60)
	if err := program.CheckGradient(atoms.T(), sigma); err != nil {
		return 0, err
	}
	return program.Value(atoms.T(), sigma)
}
