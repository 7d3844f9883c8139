package encoders

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
)

// sampledPatches is how many a layer's statistics and atoms are learned from.
const sampledPatches = 10_000

// Layer is a dictionary of the patches of some images, after Coates, Lee and Ng (2011). [Patches] is two of these.
// With r a whitened patch's correlation with an atom, the responses are max(0, r − b) and max(0, −r − b).
//
// It learns its Name, the atoms, which count at length 1 in the whitened space; and Name.thresholds, the row b.
// It also saves the statistics Name.mean, Name.whitener, Name.deviation and, with Contrast, Name.floor.
// Its outputs are Name.correlations, which is r for every patch, up to a constant for each atom; and Name.geometry,
// which is the height and the width of its images, and its Stride.
type Layer struct {
	Name string
	// It has so many Atoms, for the patches of that Side around every Stride-th position.
	Atoms, Side, Stride int
	// Contrast first takes each patch's mean away, and divides by √(its energy + half the mean energy of a patch).
	Contrast bool
	// Ridge is that of the ZCA whitening, as a share of the mean eigenvalue.
	Ridge float64
	// Threshold is where b starts, in deviations of r.
	Threshold float64
}

// Respond returns a function that pools the layer's responses v over a grid, and gives √(v + 0.001).
// The channels are the atoms' positive responses, and then their negative ones.
func (l Layer) Respond(e *graph.Encoding, images graph.Images) (pool func(rows, columns int) graph.Images) {
	patches := images.Patches(l.Side, l.Stride)
	sample := patches.Sample(sampledPatches)
	var gains graph.Expr
	if l.Contrast {
		sample, gains = l.normalizeContrast(e, images, sample)
	}
	filters, mean := l.filters(e, sample)
	offsets := mean.Mul(filters)
	if l.Contrast { // A filter that sums to 0 ignores the patch's mean.
		filters = filters.Centered()
	}
	r := patches.Mul(filters)
	if l.Contrast {
		r = r.With(r.MulElem(gains))
	}
	height, width := images.Size()
	e.Output(l.Name+".correlations", r.Expr)
	geometry := mat.NewDense(1, 3, []float64{float64(height), float64(width), float64(l.Stride)})
	e.Output(l.Name+".geometry", e.Constant(geometry))
	b := e.Learned(l.Name+".thresholds", offsets.Scale(0).AddConst(l.Threshold))
	positive := r.With(r.Add(offsets.Add(b).Scale(-1)).ReLU())
	negative := r.With(offsets.Sub(b).Sub(r.Expr).ReLU())
	return func(rows, columns int) graph.Images {
		pooled := positive.Pool(rows, columns)
		both := pooled.JoinColumns(negative.Pool(rows, columns).Expr)
		return pooled.With(both.AddConst(0.001).Sqrt())
	}
}

// filters has a column for each atom, with the whitening folded in. They apply to a patch less the mean one.
func (l Layer) filters(e *graph.Encoding, sample graph.Expr) (filters, mean graph.Expr) {
	const tiny = 1e-100 // for patches that are all alike
	count, _ := sample.Dims()
	mean = e.Statistic(l.Name+".mean", sample.ColumnMeans())
	centered := sample.Sub(mean)
	covariance := centered.T().Mul(centered).Scale(1 / float64(count))
	ridge := centered.Square().Mean().Scale(l.Ridge).AddConst(tiny)
	whitener := e.Statistic(l.Name+".whitener", covariance.AddDiagonal(ridge).MatrixInverseSqrt())
	atoms := e.Dictionary(l.Name, centered.Mul(whitener), l.Atoms)
	filters = whitener.Mul(atoms.UnitRows().T())
	deviation := e.Statistic(l.Name+".deviation", centered.Mul(filters).Square().Mean().AddConst(tiny).Sqrt())
	return filters.DivElem(deviation), mean
}

// normalizeContrast returns the sample of patches as normalised, and the gain of every patch of the images.
func (l Layer) normalizeContrast(
	e *graph.Encoding, images graph.Images, sample graph.Expr,
) (normalized, gains graph.Expr) {
	_, entries := sample.Dims()
	sample = sample.Sub(sample.RowSums().Scale(1 / float64(entries)))
	sampleEnergies := sample.Square().RowSums()
	floor := e.Statistic(l.Name+".floor", sampleEnergies.Mean().Scale(0.5))

	ones := e.Constant(mat.NewDense(max(1, l.Side*l.Side), 1, nil)).AddConst(1)
	patchSums := func(pixels graph.Expr) graph.Expr {
		return images.With(pixels.RowSums()).Patches(l.Side, l.Stride).Mul(ones).Expr
	}
	energies := patchSums(images.Square()).Sub(patchSums(images.Expr).Square().Scale(1 / float64(entries))).ReLU()
	return sample.MulElem(sampleEnergies.Add(floor).InverseSqrt()), energies.Add(floor).InverseSqrt()
}
