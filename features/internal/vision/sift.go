package vision

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	patchCells = 4
	siftBins   = 8
	// DescriptorSize is the length of a SIFT descriptor.
	DescriptorSize = patchCells * patchCells * siftBins
	// contrastFloor, as a share of the image's mean contrast, keeps noise in flat patches from being magnified.
	contrastFloor = 0.05
)

// SIFT lays square patches of 4×4 cells over images of one size. Patches lie whole
// cells apart, so that neighbours share their cells' histograms.
type SIFT struct {
	Width, Height int
	Patch         int // side of the smallest patch in pixels
	Scales        int // number of patch sizes, each √2 times the last
	Skip          int // cells passed over between one patch and the next
}

// Side returns the side in pixels of the patches at a scale, counted from 0.
func (s SIFT) Side(scale int) float64 { return float64(s.Patch) * math.Pow(2, float64(scale)/2) }

func (s SIFT) grid(scale int) Grid {
	cells := func(pixels int) int { return int(math.Round(float64(pixels) * patchCells / s.Side(scale))) }
	return Grid{Across: cells(s.Width), Down: cells(s.Height), Bins: siftBins, Signed: true}
}

// Count returns the number of patches in an image.
func (s SIFT) Count() int {
	count := 0
	for scale := range s.Scales {
		g := s.grid(scale)
		count += ((g.Across-patchCells)/(s.Skip+1) + 1) * ((g.Down-patchCells)/(s.Skip+1) + 1)
	}
	return count
}

// Point is a place in an image, as fractions of its width and height.
type Point struct{ X, Y float64 }

// batchSize descriptors, and their scores against a codebook, stay in the cache.
const batchSize = 192

type siftScratch struct {
	blurrer
	cells, masses []float64
	descriptors   [batchSize * DescriptorSize]float64
	centres       [batchSize]Point
}

var siftScratches = sync.Pool{New: func() any { return new(siftScratch) }}

// Scan passes m's RootSIFT descriptors and their centres to visit, in batches that last for the call.
// A descriptor is √(h / (Σh + floor)) of its patch's histograms h. Scan overwrites m.
func (s SIFT) Scan(m Image, visit func(descriptors *mat.Dense, centres []Point)) {
	scratch := siftScratches.Get().(*siftScratch)
	defer siftScratches.Put(scratch)
	m.stretch()
	filled := 0
	flush := func() {
		if filled > 0 {
			visit(mat.NewDense(filled, DescriptorSize, scratch.descriptors[:filled*DescriptorSize]),
				scratch.centres[:filled])
		}
		filled = 0
	}
	for scale := range s.Scales {
		g := s.grid(scale)
		roots, masses := zeroed(&scratch.cells, g.Size()), zeroed(&scratch.masses, g.Across*g.Down)
		g.accumulate(roots, scratch.blur(m, s.blur(scale)))
		for i, v := range roots {
			masses[i/siftBins] += v
			roots[i] = math.Sqrt(v)
		}
		floor := contrastFloor*patchCells*patchCells*floats.Sum(masses)/float64(len(masses)) +
			math.SmallestNonzeroFloat64
		for y := 0; y+patchCells <= g.Down; y += s.Skip + 1 {
			for x := 0; x+patchCells <= g.Across; x += s.Skip + 1 {
				first := y*g.Across + x
				gather(scratch.descriptors[filled*DescriptorSize:], roots[first*siftBins:], masses[first:],
					g.Across, floor)
				scratch.centres[filled] = Point{
					float64(x+patchCells/2) / float64(g.Across), float64(y+patchCells/2) / float64(g.Down),
				}
				filled++
				if filled == batchSize {
					flush()
				}
			}
		}
	}
	flush()
}

// blur returns the smoothing for a scale: a sixth of a cell.
func (s SIFT) blur(scale int) float64 { return s.Side(scale) / patchCells / 6 }

// gather writes the descriptor of the patch whose first cell starts roots and masses.
func gather(dst, roots, masses []float64, across int, floor float64) {
	const span = patchCells * siftBins
	mass := floor
	for row := range patchCells {
		for _, cell := range masses[row*across:][:patchCells] {
			mass += cell
		}
	}
	gain := 1 / math.Sqrt(mass)
	for row := range patchCells {
		floats.ScaleTo(dst[row*span:][:span], gain, roots[row*across*siftBins:][:span])
	}
}
