package vision

import (
	"math"
	"sync"

	"github.com/itdl-go/itdl/internal/linalg"
)

var blurrers = sync.Pool{New: func() any { return new(blurrer) }}

// HOG describes an image by the square roots of its cells' histograms, scaled together to length 1.
type HOG struct {
	Grid
	Blur float64 // deviation in pixels of the smoothing that comes first
}

// Describe writes Size values to dst, which holds zeros. It overwrites m.
func (h HOG) Describe(dst []float64, m Image) {
	b := blurrers.Get().(*blurrer)
	defer blurrers.Put(b)
	m.stretch()
	h.accumulate(dst, b.blur(m, h.Blur))
	for i, v := range dst {
		dst[i] = math.Sqrt(v)
	}
	linalg.Normalize(dst)
}
