package update

import (
	"errors"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/sparse"
)

// fewAtoms is what an encoder gets in the check.
const fewAtoms = 16

// CheckGradient is the quick check with which an update begins, for use before there are atoms: it
// refuses a formula whose gradient is wrong on a few of the signals, at a random Φ of dims columns.
// An encoder gets a few random atoms. It returns the formula's value there, which tells one formula from another.
// The error wraps [graph.ErrNoLabels] or [graph.ErrNoCopies] if the formula needs what the data lacks.
func CheckGradient(formula graph.Formula, data graph.Data, dims int, seed uint64) (value float64, err error) {
	const checkedSignals = 128
	t, err := newTask(Problem{
		Signals: data.Signals, Labels: data.Labels, Groups: data.Groups, Copies: data.Copies, Side: data.Side,
		Width: data.Width, Height: data.Height,
	})
	if err != nil {
		return 0, err
	}
	t.dedicated = data.Dedicated
	t.seed = seed
	compile := func(t task, learned graph.Learned) (*graph.Program, error) {
		small := t.data()
		small.Encoder = data.Encoder
		small.Unprojected = data.Unprojected
		small.Learned = learned
		return graph.Compile(formula, small, dims, graph.Fused)
	}
	anyAtoms := graph.Learned{graph.EncoderAtoms: mat.NewDense(max(dims, fewAtoms), t.features(), nil)}
	reads, err := t.reads(func(t task) (*graph.Program, error) { return compile(t, anyAtoms) }, checkedSignals)
	if err != nil {
		return 0, err
	}
	t = t.sample(checkedSignals, reads, seed).copied()
	// Jitter breaks the symmetries of toy data, under which a gradient is only rounding noise.
	random := rand.New(rand.NewPCG(seed, 0))
	t.source.Apply(func(_, _ int, v float64) float64 { return v * (0.9 + 0.2*random.Float64()) }, t.source)
	responses, learned := t.source, graph.Learned(nil)
	if data.Encoder != nil {
		responses, learned, err = checkEncoder(data.Encoder, t.data(), dims, seed)
		if err != nil {
			return 0, err
		}
	}
	var phi mat.Matrix
	codes := responses
	if !data.Unprojected {
		atoms, err := sparse.NoiseAtoms(dims, responses.RawMatrix().Cols, seed)
		if err != nil {
			return 0, err
		}
		phi = atoms.T()
		codes = linalg.Mul(responses, phi)
	}
	sigma := max(linalg.Spread(codes), 1e-60)
	evaluate := func(t task, check bool) (float64, error) {
		program, err := compile(t, learned)
		if err != nil {
			return 0, err
		}
		defer program.Close()
		if _, err := program.Learned(phi, sigma); err != nil {
			return 0, err
		}
		if err := program.SetStep(graph.Step{Number: 1, Progress: 0.5}); err != nil {
			return 0, err
		}
		if check {
			learned, err := program.Learned(phi, sigma)
			if err != nil {
				return 0, err
			}
			program.SetLearned(linalg.Jittered(learned))
			if err := program.CheckGradient(phi, sigma); err != nil {
				return 0, err
			}
		}
		learned, err = program.Learned(phi, sigma)
		if err != nil {
			return 0, err
		}
		return program.Value(phi, sigma)
	}
	value, err = evaluate(t, true)
	if err == nil && len(learned) > 0 {
		// With one more signal, a matrix that has a row for each no longer fits.
		_, err = evaluate(t.pick(append(stratify.Complement(nil, len(t.labels)), 0)), false)
	}
	return value, err
}

// checkEncoder starts an encoder on random atoms, and requires a signal's responses to be the same in any company.
func checkEncoder(encoder graph.Encoder, data graph.Data, dims int, seed uint64) (*mat.Dense, graph.Learned, error) {
	signals := linalg.Dense(data.Signals)
	rows, features := signals.Dims()
	atoms, err := sparse.NoiseAtoms(max(dims, fewAtoms), features, seed)
	if err != nil {
		return nil, nil, err
	}
	data.Learned = graph.Learned{graph.EncoderAtoms: atoms}
	responses, learned, err := encoder.Start(data)
	if err == nil {
		_, err = linalg.Checked("the encoder's responses", responses)
	}
	if err != nil {
		return nil, nil, err
	}
	half, _, err := encoder.Start(graph.Data{
		Signals: linalg.Slice(signals, rows/2, rows), Width: data.Width, Height: data.Height, Learned: learned,
	})
	if err == nil && !(graph.RelativeError(half, linalg.Slice(responses, rows/2, rows)) <= 1e-9) {
		err = errors.New("a signal's responses depend on the other signals, as they do after Centered; " +
			"keep such a statistic in the start of a Learned matrix")
	}
	return responses, learned, err
}
