package simd

import (
	"math"
	"sync"
)

// Line is how many values the entrywise kernels take at a time. Their operands are Rows
// of that length, in which a Stride of 0 repeats one line.
const Line = 32

// Op is a function of up to three numbers a, b and c.
type Op int

// The functions.
const (
	Copy        Op = iota // a
	AtLeast               // max(a, Fill)
	Inverse               // 1/a
	Sqrt                  // √a
	Log                   // log a
	Exponential           // exp a, or 0 below −708
	Plus                  // a + b
	Minus                 // a − b
	Times                 // a·b
	Over                  // a/b
	Less                  // 1 if a < b, or else 0
	Equal                 // 1 if a = b, or else 0
	Where                 // a if b ≠ 0, or else Fill
	TimesPlus             // a·b + c
	TimesTimes            // a·b·c
	ops
)

// Map is Scale·Op(a, b, c) + Shift for each entry.
type Map struct {
	Op                 Op
	Scale, Shift, Fill float64
}

// mapKernel and foldKernel take steps in bytes, and at least one line.
type (
	mapKernel  func(dst, a, b, c *float64, aStep, bStep, cStep, lines int, scale, shift, fill float64)
	foldKernel func(totals, a, b *float64, aStep, bStep, lines int)
)

// InPlace says whether the result may overwrite an operand.
func (m Map) InPlace() bool { return m.Op != Log && m.Op != Exponential }

// Lines fills dst, which is whole lines, from as many operands as the Op has.
func (m Map) Lines(dst []float64, operands ...Rows) {
	lines := len(dst) / Line
	a, b, c := operands[0], operands[len(operands)/2], operands[len(operands)-1]
	for _, operand := range operands {
		_ = operand.Data[(lines-1)*operand.Stride+Line-1] // The kernels check no bounds.
	}
	switch kernel := active.maps[m.Op]; {
	case m.Op == Exponential:
		Map{Op: Copy, Scale: 1}.Lines(dst, a)
		if math.IsNaN(Dot(dst, dst)) { // Exp would lose it.
			mapGo(m, dst, a, b, c)
			return
		}
		Exp(dst)
		m.finish(dst, a, func(v float64) bool { return v > 1e307 }, math.Exp)
	case kernel == nil:
		mapGo(m, dst, a, b, c)
	case m.Op == Log:
		kernel(&dst[0], &a.Data[0], nil, nil, 8*a.Stride, 0, 0, lines, 1, 0, 0)
		m.finish(dst, a, math.IsNaN, logGo)
	default:
		kernel(&dst[0], &a.Data[0], &b.Data[0], &c.Data[0], 8*a.Stride, 8*b.Stride, 8*c.Stride, lines, m.Scale,
			m.Shift, m.Fill)
	}
}

// finish computes again the rare results that lie outside a kernel's range, and then scales and shifts.
func (m Map) finish(dst []float64, a Rows, outside func(float64) bool, exact func(float64) float64) {
	if !(Dot(dst, dst) < math.MaxFloat64) {
		for i, v := range dst {
			if outside(v) {
				dst[i] = exact(a.Data[i/Line*a.Stride+i%Line])
			}
		}
	}
	m.Op = Copy
	if m.Scale != 1 || m.Shift != 0 {
		m.Lines(dst, Rows{dst, Line})
	}
}

var tailPool = sync.Pool{New: func() any { return new([4][Line]float64) }}

// Apply is Lines for operands of any one length. The same kernel serves the tail.
func (m Map) Apply(dst []float64, operands ...[]float64) {
	whole := len(dst) / Line * Line
	var rows [3]Rows
	for i, operand := range operands {
		rows[i] = Rows{operand, Line}
	}
	if whole > 0 {
		m.Lines(dst[:whole], rows[:len(operands)]...)
	}
	if whole == len(dst) {
		return
	}
	tails := tailPool.Get().(*[4][Line]float64)
	defer tailPool.Put(tails)
	*tails = [4][Line]float64{}
	for i, operand := range operands {
		copy(tails[i][:], operand[whole:len(dst)])
		rows[i].Data = tails[i][:]
	}
	m.Lines(tails[3][:], rows[:len(operands)]...)
	copy(dst[whole:], tails[3][:])
}

// Fold is a way to combine many lines into one.
type Fold int

// The folds.
const (
	Sum           Fold = iota // total + a
	SumOfProducts             // total + a·b
	Max                       // max(total, a), which keeps a NaN
	folds
)

// Lines combines that many lines of the operands into the line of totals, in order.
func (f Fold) Lines(totals []float64, lines int, operands ...Rows) {
	a, b := operands[0], operands[len(operands)-1]
	_, _, _ = totals[Line-1], a.Data[(lines-1)*a.Stride+Line-1], b.Data[(lines-1)*b.Stride+Line-1]
	if kernel := active.folds[f]; kernel != nil {
		kernel(&totals[0], &a.Data[0], &b.Data[0], 8*a.Stride, 8*b.Stride, lines)
	} else {
		foldGo(f, (*[Line]float64)(totals), lines, a, b)
	}
}

// Match fills a line of dst for each key: 1 where the given line equals the key, and 0 elsewhere.
func Match(dst, line, keys []float64) {
	_, _ = dst[len(keys)*Line-1], line[Line-1]
	active.match(&dst[0], &line[0], &keys[0], len(keys))
}
