package simd

import (
	"math"
	"unsafe"
)

func (m Rows) line(i int) *[Line]float64 { return (*[Line]float64)(m.Data[i*m.Stride:]) }

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// logGo is math.Log, also for the subnormal numbers that it gets wrong on amd64.
func logGo(v float64) float64 {
	if v < 0x1p-1022 {
		return math.Log(v*0x1p54) - 54*math.Ln2
	}
	return math.Log(v)
}

// each is inlined with its function, so that every Op gets a plain loop.
func each(out *[Line]float64, scale, shift float64, entry func(i int) float64) {
	for i := range out {
		out[i] = scale*entry(i) + shift
	}
}

func mapGo(m Map, dst []float64, first, second, third Rows) {
	for line := range len(dst) / Line {
		out, a, b, c := Rows{dst, Line}.line(line), first.line(line), second.line(line), third.line(line)
		switch m.Op {
		case Copy:
			each(out, m.Scale, m.Shift, func(i int) float64 { return a[i] })
		case AtLeast:
			each(out, m.Scale, m.Shift, func(i int) float64 { return max(a[i], m.Fill) })
		case Inverse:
			each(out, m.Scale, m.Shift, func(i int) float64 { return 1 / a[i] })
		case Sqrt:
			each(out, m.Scale, m.Shift, func(i int) float64 { return math.Sqrt(a[i]) })
		case Log:
			each(out, m.Scale, m.Shift, func(i int) float64 { return logGo(a[i]) })
		case Exponential:
			each(out, m.Scale, m.Shift, func(i int) float64 { return math.Exp(a[i]) })
		case Plus:
			each(out, m.Scale, m.Shift, func(i int) float64 { return a[i] + b[i] })
		case Minus:
			each(out, m.Scale, m.Shift, func(i int) float64 { return a[i] - b[i] })
		case Times:
			each(out, m.Scale, m.Shift, func(i int) float64 { return a[i] * b[i] })
		case Over:
			each(out, m.Scale, m.Shift, func(i int) float64 { return a[i] / b[i] })
		case Less:
			each(out, m.Scale, m.Shift, func(i int) float64 { return indicator(a[i] < b[i]) })
		case Equal:
			each(out, m.Scale, m.Shift, func(i int) float64 { return indicator(a[i] == b[i]) })
		case Where:
			each(out, m.Scale, m.Shift, func(i int) float64 {
				if b[i] == 0 {
					return m.Fill
				}
				return a[i]
			})
		case TimesPlus:
			each(out, m.Scale, m.Shift, func(i int) float64 { return a[i]*b[i] + c[i] })
		case TimesTimes:
			each(out, m.Scale, m.Shift, func(i int) float64 { return a[i] * b[i] * c[i] })
		}
	}
}

func foldGo(f Fold, totals *[Line]float64, lines int, first, second Rows) {
	for line := range lines {
		switch a, b := first.line(line), second.line(line); f {
		case Sum:
			each(totals, 1, 0, func(i int) float64 { return totals[i] + a[i] })
		case SumOfProducts:
			each(totals, 1, 0, func(i int) float64 { return totals[i] + a[i]*b[i] })
		case Max:
			each(totals, 1, 0, func(i int) float64 { return max(totals[i], a[i]) })
		}
	}
}

func matchGo(dst, line, keys *float64, lines int) {
	out, values := Rows{unsafe.Slice(dst, lines*Line), Line}, unsafe.Slice(line, Line)
	for j, key := range unsafe.Slice(keys, lines) {
		each(out.line(j), 1, 0, func(i int) float64 { return indicator(values[i] == key) })
	}
}
