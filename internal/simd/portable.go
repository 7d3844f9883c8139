package simd

import (
	"math"
	"unsafe"

	"gonum.org/v1/gonum/floats"
)

// portable is the path for processors that have no assembly here.
var portable = path{
	name: "go", panel: Lanes,
	dot: dotGo, axpy: axpyGo, exp: expGo, maxAbsIndex: maxAbsIndexGo,
	addPicked: addPickedGo, extend: extendGo, product: productGo, addIndexed: addIndexedGo, match: matchGo,
}

func dotGo(xStart, yStart *float64, n int) float64 {
	x, y := unsafe.Slice(xStart, n), unsafe.Slice(yStart, n)
	var s0, s1, s2, s3 float64
	for i := 0; i < n; i += 4 {
		u, v := (*[4]float64)(x[i:]), (*[4]float64)(y[i:])
		s0, s1, s2, s3 = s0+u[0]*v[0], s1+u[1]*v[1], s2+u[2]*v[2], s3+u[3]*v[3]
	}
	return s0 + s1 + s2 + s3
}

func axpyGo(alpha float64, xStart, yStart *float64, n int) {
	y := unsafe.Slice(yStart, n)
	for i, v := range unsafe.Slice(xStart, n) {
		y[i] += alpha * v
	}
}

func addPickedGo(dst, rows, weights *float64, picks *int, count, rowStep, n int) {
	picked := unsafe.Slice(picks, count)
	for s, weight := range unsafe.Slice(weights, count) {
		axpyGo(weight, (*float64)(unsafe.Add(unsafe.Pointer(rows), picked[s]*rowStep)), dst, n)
	}
}

func expGo(start *float64, n int, ceiling float64) {
	x := unsafe.Slice(start, n)
	for i, v := range x {
		if v < -708 {
			x[i] = 0
		} else {
			x[i] = math.Exp(min(v, ceiling))
		}
	}
}

func maxAbsIndexGo(start *float64, n int) int { return scanMaxAbs(unsafe.Slice(start, n), 0, 1) }

// scanMaxAbs continues a search from index next, with best the leader so far.
func scanMaxAbs(x []float64, best, next int) int {
	for i := next; i < len(x); i++ {
		if math.Abs(x[i]) > math.Abs(x[best]) {
			best = i
		}
	}
	return best
}

// productGo works in blocks of 2 × 4 sums, which fit sixteen registers.
func productGo(mode Mode, rows, columns, depth int, a Strided, b, c Rows) {
	for j := 0; j < columns; j += 4 {
		for i := 0; i < rows; i += 2 {
			upper, lower := a.From(i, 0).Data, a.From(min(i+1, rows-1), 0).Data
			sums := blockGo(upper, lower, b.Data[j:], a.ColumnStep, b.Stride, depth)
			for r := range min(2, rows-i) {
				combine(mode, c.From(i+r, j).Data, &sums[r])
			}
		}
	}
}

func blockGo(upper, lower, b []float64, aStep, bStep, depth int) [2][4]float64 {
	var u0, u1, u2, u3, l0, l1, l2, l3 float64
	for i, j := 0, 0; depth > 0; i, j, depth = i+aStep, j+bStep, depth-1 {
		u, l, v := upper[i], lower[i], b[j:j+4:j+4]
		u0, l0 = u0+u*v[0], l0+l*v[0]
		u1, l1 = u1+u*v[1], l1+l*v[1]
		u2, l2 = u2+u*v[2], l2+l*v[2]
		u3, l3 = u3+u*v[3], l3+l*v[3]
	}
	return [2][4]float64{{u0, u1, u2, u3}, {l0, l1, l2, l3}}
}

func combine(mode Mode, c []float64, sums *[4]float64) {
	for j, sum := range sums {
		switch mode {
		case Set:
			c[j] = sum
		case Add:
			c[j] += sum
		case Scale:
			c[j] *= sum
		}
	}
}

func addIndexedGo(columns int, a Indexed, b, c Rows) {
	for i, start := range a.Rows.bytes {
		for j := 0; j < columns; j += Lanes {
			var sums [Lanes]float64
			for k, step := range a.Columns.bytes {
				factor, line := a.Data[(start+step)/8], (*[Lanes]float64)(b.Data[k*b.Stride+j:])
				for lane, v := range line {
					sums[lane] += factor * v
				}
			}
			floats.Add(c.From(i, j).Data[:Lanes], sums[:])
		}
	}
}
