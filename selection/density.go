package selection

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/internal/gauss"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
)

// Discrimination and Projection estimate I(x; C) as the mean over probe signals
// of log(p(cᵢ | xᵢ) / p(cᵢ)), where
//
//	p(c | x) = p(c) (f(x|c) + ε) / (Σ_c p(c) f(x|c) + ε)
//
// and f(x|c) is the mean of exp(−‖x − xⱼ‖²/2σ²) over the reference signals j of
// class c, the probe itself left out.

const (
	// densityFloor is ε. It makes a probe that is far from every reference say nothing, rather than log(0/0).
	densityFloor = 1e-6
	// referencesPerProbe is the ratio of the two samples' sizes.
	referencesPerProbe = 4
	defaultBandwidth   = 0.2
)

// sample is a stratified draw of reference signals, of which some are also probes.
type sample struct {
	rows       []int     // the references, class by class, each class's probes first
	logWeights []float64 // log(p(c) / references of c), for each reference
	blocks     []block
}

// block is a run of probes of one class. Its ranges index the sample's rows.
type block struct {
	start, end           int
	classStart, classEnd int
	prior                float64 // p(c)
	weight               float64 // of each probe in the mean
}

// drawSample gives each class the mean of an equal and a proportional share,
// so that a rare class is well represented. The weights undo that.
func drawSample(labels []int, probes, blockSize int, seed uint64) *sample {
	random := rand.New(rand.NewPCG(seed, 0x9e0be5))
	classes := slices.DeleteFunc(stratify.Members(labels), func(rows []int) bool { return len(rows) == 0 })
	probes = min(probes, len(labels))
	s := &sample{}
	for _, rows := range classes {
		prior := float64(len(rows)) / float64(len(labels))
		quota := func(n int) int {
			if n >= len(labels) {
				return len(rows)
			}
			return min(len(rows), max(2, int(math.Round(float64(n)*(prior+1/float64(len(classes)))/2))))
		}
		first, references, classProbes := len(s.rows), quota(referencesPerProbe*probes), quota(probes)
		for i := range references {
			other := i + random.IntN(len(rows)-i)
			rows[i], rows[other] = rows[other], rows[i]
			s.rows, s.logWeights = append(s.rows, rows[i]), append(s.logWeights, math.Log(prior/float64(references)))
		}
		// A class of one signal has no density once that signal is left out, so it has no probe.
		for start := 0; start < classProbes && references > 1; start += blockSize {
			s.blocks = append(s.blocks, block{
				start: first + start, end: first + min(start+blockSize, classProbes),
				classStart: first, classEnd: first + references,
				prior: prior, weight: prior / float64(classProbes),
			})
		}
	}
	return s
}

func (b block) size() int { return b.end - b.start }

// information returns the block's part of I(x; C), given each probe's weighted
// kernel sums over the references of its own class and of the others.
func (b block) information(own, others []float64) float64 {
	references := float64(b.classEnd - b.classStart)
	leftOut, floor := references/(references-1), densityFloor*b.prior
	sum, product := 0.0, 1.0
	for i := range b.size() {
		mine := leftOut * own[i]
		product *= (mine + floor) / (b.prior * (mine + others[i] + densityFloor))
		if product < 1e-200 || product > 1e200 { // one logarithm serves many probes
			sum, product = sum+math.Log(product), 1
		}
	}
	return b.weight * (sum + math.Log(product))
}

// lifted holds the two factors of the weighted kernel between probes and references: see gauss.Left.
// Both have a column for each row of the sample, and room to read a whole vector from any of them.
type lifted struct {
	depth              int
	probes, references simd.Rows
}

// lift takes a list of coordinates, each with a value for every row of the sample, and the factor 1/(σ√2).
func (s *sample) lift(coordinates [][]float64, scale float64) lifted {
	n, depth := len(s.rows), len(coordinates)+gauss.Extra
	stride := simd.Pad(n) + simd.Lanes
	rows := func() simd.Rows { return simd.Rows{Data: make([]float64, depth*stride), Stride: stride} }
	l := lifted{depth, rows(), rows()}
	means, u := make([]float64, len(coordinates)), make([]float64, len(coordinates))
	for c, values := range coordinates {
		means[c] = floats.Sum(values) / float64(n)
	}
	for j, logWeight := range s.logWeights {
		for c, values := range coordinates {
			u[c] = scale * (values[j] - means[c])
		}
		gauss.Left(l.probes.Data[j:], stride, u)
		gauss.Right(l.references.Data[j:], stride, u, logWeight)
	}
	return l
}

// kernelScale returns 1/(σ√2) for σ = bandwidth·spread. Without spread, all points count as one.
func kernelScale(bandwidth, spread float64) float64 {
	if sigma := bandwidth * spread; sigma > 1e-150 {
		return 1 / (math.Sqrt2 * sigma)
	}
	return 0
}

// checkedBandwidth also applies the default.
func checkedBandwidth(bandwidth float64) (float64, error) {
	if bandwidth < 0 || !linalg.IsFinite(bandwidth) {
		return 0, fmt.Errorf("the bandwidth is %g; it must be positive and finite", bandwidth)
	}
	return cmp.Or(bandwidth, defaultBandwidth), nil
}
