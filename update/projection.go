package update

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/sparse"
)

// projection is what shortens the responses to a code: how an ascent begins, and what its end becomes.
type projection interface {
	// length is that of the code.
	length() int
	origin(t task, s Settings) (origin, error)
	result(t task, s Settings, phi *mat.Dense, learned graph.Learned) (*Result, error)
}

// origin is where an ascent begins.
type origin struct {
	phi     *mat.Dense    // nil if it is not trained
	learned graph.Learned // the encoder's
	spread  float64       // of the codes
}

// newProjection checks the problem's atoms for the encoder's use of them.
func newProjection(p Problem, t task, s Settings) (projection, error) {
	if !s.Encoder.TrainsPhi() && p.Length > 0 {
		return principalDirections{p.Length}, nil
	}
	atoms, err := linalg.Checked("atoms", p.Atoms)
	if err != nil {
		return nil, err
	}
	count, width := atoms.Dims()
	switch features := t.features(); {
	case width != features:
		return nil, fmt.Errorf("the signals have %d features but the atoms have %d; both are rows", features, width)
	case !s.Encoder.TrainsPhi():
		return principalDirections{count}, nil
	case s.Encoder.Formula() != nil:
		return ofResponses{atoms}, nil
	}
	atoms, err = independent(atoms)
	return ofSignals{atoms}, err
}

// independent refuses dependent atoms. Those so nearly dependent that rounding makes their Gram matrix singular
// give way to a basis of their span.
func independent(atoms *mat.Dense) (*mat.Dense, error) {
	count, width := atoms.Dims()
	if count <= width {
		if _, _, err := linalg.PositiveEigen(linalg.Mul(atoms, atoms.T())); err == nil {
			return atoms, nil
		}
		if basis := linalg.Orthonormalize(atoms); !slices.Contains(linalg.SquaredNorms(basis), 0) {
			return basis, nil
		}
	}
	return nil, fmt.Errorf("the %d atoms are not linearly independent; package selection picks some that are", count)
}

// ofSignals is the paper's Φ, the pseudo-inverse of the atoms.
type ofSignals struct{ atoms *mat.Dense }

func (p ofSignals) length() int { return p.atoms.RawMatrix().Rows }

func (p ofSignals) origin(t task, s Settings) (o origin, err error) {
	if s.Constraint == Orthonormal {
		o.phi, err = linalg.Polar(linalg.Dense(p.atoms.T()))
	} else {
		o.phi, err = linalg.Pinv(p.atoms)
	}
	if err == nil {
		o.spread = linalg.Spread(linalg.Mul(t.signals(), o.phi))
	}
	return o, err
}

func (ofSignals) result(_ task, _ Settings, phi *mat.Dense, learned graph.Learned) (*Result, error) {
	atoms, err := linalg.Pinv(phi)
	return &Result{Atoms: atoms, Phi: phi, Learned: learned}, err
}

// ofResponses is a Φ that is trained beside an encoder's dictionary. The atoms only say where its codes start.
type ofResponses struct{ atoms *mat.Dense }

func (p ofResponses) length() int { return p.atoms.RawMatrix().Rows }

// origin starts the encoder on a draw of the signals. Φ is the orthonormal matrix under
// which the responses agree best with the signals' correlations with the atoms (Procrustes' problem).
func (p ofResponses) origin(t task, s Settings) (origin, error) {
	const mostSignals = 2048
	t = t.atMost(mostSignals, s.Seed).copied()
	dictionary := oriented(cmp.Or(t.dictionary, p.atoms), t.signals())
	responses, learned, err := t.startEncoder(s.Encoder, graph.Learned{graph.EncoderAtoms: dictionary})
	if err != nil {
		return origin{}, err
	}
	_, width := responses.Dims()
	if width < p.length() {
		return origin{}, fmt.Errorf("encoder %q: its %d responses are too few for codes of %d; lower --sparsity, "+
			"or raise --atoms", s.Encoder.Name(), width, p.length())
	}
	// Noise gives Φ full rank where the responses are too few or too alike to.
	noise, err := sparse.NoiseAtoms(p.length(), width, s.Seed)
	if err != nil {
		return origin{}, err
	}
	agreement := linalg.Mul(linalg.Mul(p.atoms, t.signals().T()), linalg.Centered(responses))
	linalg.Normalize(linalg.Entries(agreement))
	floats.AddScaled(linalg.Entries(agreement), 1e-3, linalg.Entries(noise))
	phi, err := linalg.Polar(linalg.Dense(agreement.T()))
	if err != nil {
		return origin{}, fmt.Errorf("encoder %q: %w", s.Encoder.Name(), err)
	}
	return origin{phi, learned, linalg.Spread(linalg.Mul(responses, phi))}, nil
}

func (ofResponses) result(_ task, _ Settings, phi *mat.Dense, learned graph.Learned) (*Result, error) {
	atoms := learned[graph.EncoderAtoms]
	delete(learned, graph.EncoderAtoms)
	return &Result{Atoms: atoms, Phi: phi, Learned: learned}, nil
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
