package train

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/linalg"
)

// Tiles are the atoms of a first layer of patches, as pictures.
type Tiles struct {
	// Before and After the update have a row for each atom: a square of Side pixels, laid out as a signal is.
	Before, After *mat.Dense
	Side          int
	// Layer is the atoms' name among the [Dictionary.Learned] matrices.
	Layer string
}

// Tiles returns the first layer's atoms, in which the parts that no real patch can excite are faded.
// It reports false unless the model's atoms are square patches.
func (m *Model) Tiles() (Tiles, bool) {
	if !m.state.Settings.learnsFromPatches() {
		return Tiles{}, false
	}
	set := m.state.Sets[0]
	requests, err := m.state.Settings.Encoder.Formula().Requests(set.encoderData(mat.NewDense(1, m.signalWidth(), nil)))
	if err != nil || len(requests.Dictionaries) == 0 {
		return Tiles{}, false
	}
	t := Tiles{
		Before: mat.DenseCopyOf(set.Selected),
		After:  mat.DenseCopyOf(set.Atoms),
		Layer:  requests.Dictionaries[0].Name,
	}
	_, entries := t.After.Dims()
	for _, channels := range []int{1, images.Channels} {
		if side := int(math.Sqrt(float64(entries / channels))); channels*side*side == entries {
			t.Side = side
		}
	}
	if whitener := set.Learned[t.Layer+".whitener"]; whitener.Is(entries, entries) {
		t.Before = faded(t.Before, whitener.Dense)
		t.After = faded(t.After, whitener.Dense)
	}
	return t, t.Side > 0
}

// faded returns d·W·√Σ for each atom d. The update leaves noise in the directions in which patches hardly vary,
// which changes no response. The whitener is W = (Σ + ρ)^-½, and patches without their mean have a direction
// of no variance, so the least eigenvalue of W⁻² is ρ.
func faded(atoms, whitener *mat.Dense) *mat.Dense {
	entries, _ := whitener.Dims()
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(entries, linalg.Entries(whitener)), true) {
		return atoms
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	gains := eigen.Values(nil)
	largest := floats.Max(gains)
	for i, w := range gains {
		gains[i] = math.Sqrt(max(0, 1-(w/largest)*(w/largest)))
	}
	along := linalg.Mul(atoms, &vectors)
	for k := range along.RawMatrix().Rows {
		floats.Mul(along.RawRowView(k), gains)
	}
	return linalg.Mul(along, vectors.T())
}
