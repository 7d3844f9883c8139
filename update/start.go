package update

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/sparse"
)

// origin is where an ascent begins.
type origin struct {
	phi     *mat.Dense
	learned graph.Learned // the encoder's
	spread  float64       // of the codes
}

// Start returns what [Shared] begins with, as a result without a trace. An objective's learned matrices are not in it.
func Start(problem Problem, settings Settings) (*Result, error) {
	t, err := newTask(problem)
	if err != nil {
		return nil, err
	}
	atoms, err := checkedAtoms(problem.Atoms, t.signals.RawMatrix().Cols, settings.Encoder)
	if err != nil {
		return nil, err
	}
	dims, _ := atoms.Dims()
	settings = settings.WithDefaults(len(t.labels), dims, false)
	o, err := t.origin(atoms, settings)
	if err != nil {
		return nil, err
	}
	if settings.Encoder.IsPrincipal() {
		return t.principalResult(settings, o.learned, dims)
	}
	return newResult(o.phi, o.learned)
}

// newResult takes the atoms from an encoder's learned matrices, or else from Φ.
func newResult(phi *mat.Dense, learned graph.Learned) (_ *Result, err error) {
	r := &Result{Atoms: learned[graph.EncoderAtoms], Phi: phi, Learned: learned}
	if delete(learned, graph.EncoderAtoms); r.Atoms == nil {
		r.Atoms, err = linalg.Pinv(phi)
	}
	return r, err
}

func (t task) origin(atoms *mat.Dense, s Settings) (o origin, err error) {
	if !s.Encoder.IsLinear() {
		if o, err = t.encodersOrigin(atoms, s); err != nil {
			return o, fmt.Errorf("encoder %q: %w", s.Encoder.Name(), err)
		}
		return o, nil
	}
	if s.Constraint == Orthonormal {
		o.phi, err = linalg.Polar(linalg.Dense(atoms.T()))
	} else {
		o.phi, err = linalg.Pinv(atoms)
	}
	if err == nil {
		o.spread = linalg.Spread(linalg.Mul(t.signals, o.phi))
	}
	return o, err
}

// encodersOrigin starts the encoder on a draw of the signals. Φ is the orthonormal matrix under
// which the responses agree best with the signals' correlations with the atoms (Procrustes' problem).
func (t task) encodersOrigin(atoms *mat.Dense, s Settings) (origin, error) {
	if s.Encoder.IsPrincipal() {
		return t.principalOrigin(s)
	}
	signals := t.drawn(s).signals
	responses, learned, err := t.startEncoder(s, graph.Learned{graph.EncoderAtoms: oriented(cmp.Or(t.dictionary, atoms), signals)})
	if err != nil {
		return origin{}, err
	}
	dims, width := atoms.RawMatrix().Rows, responses.RawMatrix().Cols
	if width < dims {
		return origin{}, fmt.Errorf("its %d responses are too few for codes of %d; lower --sparsity, "+
			"or raise --atoms", width, dims)
	}
	// Noise gives Φ full rank where the responses are too few or too alike to.
	noise, err := sparse.NoiseAtoms(dims, width, s.Seed)
	if err != nil {
		return origin{}, err
	}
	agreement := linalg.Mul(linalg.Mul(atoms, signals.T()), linalg.Centered(responses))
	linalg.Normalize(linalg.Entries(agreement))
	floats.AddScaled(linalg.Entries(agreement), 1e-3, linalg.Entries(noise))
	phi, err := linalg.Polar(linalg.Dense(agreement.T()))
	if err != nil {
		return origin{}, err
	}
	return origin{phi, learned, linalg.Spread(linalg.Mul(responses, phi))}, nil
}

// drawn is the rows that an encoder starts on.
func (t task) drawn(s Settings) task {
	most := 2048
	if s.Encoder.IsPrincipal() { // It multiplies their responses by one another.
		most = 1024
	}
	if len(t.labels) <= most {
		return t
	}
	return t.pick(stratify.Sample(t.strata(), most, s.Seed))
}

func (t task) startEncoder(s Settings, given graph.Learned) (*mat.Dense, graph.Learned, error) {
	data := t.drawn(s).data()
	data.Learned = given
	responses, learned, err := s.Encoder.Formula().Start(data)
	if err == nil {
		_, err = linalg.Checked("its responses", responses)
	}
	if err == nil && linalg.Spread(responses) == 0 {
		err = errors.New("every signal has the same responses, so nothing can be learned")
	}
	return responses, learned, err
}

// oriented turns each atom towards the signals that it fits best. Its sign is arbitrary in a linear code, but not in
// any other.
func oriented(atoms, signals *mat.Dense) *mat.Dense {
	atoms = mat.DenseCopyOf(atoms)
	correlations := linalg.Mul(atoms, signals.T())
	for k := range atoms.RawMatrix().Rows {
		cubes := 0.0
		for _, c := range correlations.RawRowView(k) {
			cubes += c * c * c
		}
		if cubes < 0 {
			floats.Scale(-1, atoms.RawRowView(k))
		}
	}
	return atoms
}
