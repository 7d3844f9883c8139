package simd

import (
	"math"
	"unsafe"
)

// Basis is a matrix that grows by combinations of its own rows, which is the inner loop of a matching pursuit.
// It is stored a Line of columns at a time, so that a step reads it straight through.
type Basis struct {
	data  []float64
	rows  int
	peaks []float64 // Lanes values for each line of the target, among them its largest magnitude
}

// extendKernel is Basis.Extend on at least one line. Steps are in bytes, and lead from a line to the next.
type extendKernel func(
	source, basis, target, peaks, weights *float64, lineStep, basisStep, peakStep, lines, depth int, factor float64,
)

// PadToLines rounds n up to a multiple of Line.
func PadToLines(n int) int { return (n + Line - 1) / Line * Line }

// NewBasis has room for so many rows. Columns is a multiple of Line.
func NewBasis(rows, columns int) *Basis {
	return &Basis{make([]float64, rows*columns), rows, make([]float64, columns/Line*Lanes)}
}

// At returns entry (i, j).
func (b *Basis) At(i, j int) float64 {
	return b.data[(uint(j)/Line*uint(b.rows)+uint(i))*Line+uint(j)%Line]
}

// Extend sets row t = len(weights) to source + Σ weights[s]·row s, adds factor times that row to target,
// and returns MaxAbsIndex(target).
//
// The rows outgrow the first-level cache, so each step runs through the lines the other way,
// and starts on those still there.
func (b *Basis) Extend(source, weights []float64, factor float64, target []float64) int {
	t, lines := len(weights), len(b.peaks)/Lanes
	// The kernels check no bounds.
	_, _, _ = source[lines*Line-1], target[lines*Line-1], b.data[((lines-1)*b.rows+t)*Line]
	first, step := 0, 8
	if t%2 == 1 {
		first, step = lines-1, -8
	}
	active.extend(&source[first*Line], &b.data[first*b.rows*Line], &target[first*Line], &b.peaks[first*Lanes],
		unsafe.SliceData(weights),
		step*Line, step*b.rows*Line, step*Lanes, lines, t, factor)
	start := MaxAbsIndex(b.peaks) / Lanes * Line
	return start + MaxAbsIndex(target[start:start+Line])
}

func extendGo(
	source, basis, target, peaks, weights *float64, lineStep, basisStep, peakStep, lines, depth int, factor float64,
) {
	at := func(start *float64, bytes int) *float64 { return (*float64)(unsafe.Add(unsafe.Pointer(start), bytes)) }
	for i := range lines {
		from, to := unsafe.Slice(at(source, i*lineStep), Line), unsafe.Slice(at(target, i*lineStep), Line)
		rows, peak := unsafe.Slice(at(basis, i*basisStep), (depth+1)*Line), 0.0
		for j := 0; j < Line; j += 4 {
			s0, s1, s2, s3 := from[j], from[j+1], from[j+2], from[j+3]
			for s, w := range unsafe.Slice(weights, depth) {
				v := (*[4]float64)(rows[s*Line+j:])
				s0, s1, s2, s3 = s0+w*v[0], s1+w*v[1], s2+w*v[2], s3+w*v[3]
			}
			copy(rows[depth*Line+j:], []float64{s0, s1, s2, s3})
		}
		for j, v := range rows[depth*Line:] {
			to[j] += factor * v
			if math.Abs(to[j]) > peak {
				peak = math.Abs(to[j])
			}
		}
		*at(peaks, i*peakStep) = peak
	}
}
