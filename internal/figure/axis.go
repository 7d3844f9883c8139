package figure

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var errNoData = errors.New("there are no finite values to draw")

// drawable excludes NaN, infinities, and values whose differences could overflow.
func drawable(v float64) bool { return math.Abs(v) <= 1e300 }

// A span is a closed interval.
type span struct{ low, high float64 }

// spanOf covers the drawable values. It is empty if there are none.
func spanOf(values ...float64) span {
	s := span{math.Inf(1), math.Inf(-1)}
	for _, v := range values {
		if drawable(v) {
			s = span{min(s.low, v), max(s.high, v)}
		}
	}
	return s
}

func (s span) empty() bool { return s.low > s.high }

// open widens a span whose ends are as good as equal.
func (s span) open() span {
	switch size := max(math.Abs(s.low), math.Abs(s.high)); {
	case s.empty() || size < 1e-290:
		return span{-1, 1}
	case s.high-s.low <= 1e-9*size:
		return span{s.low - size/10, s.high + size/10}
	}
	return s
}

func (s span) padded(fraction float64) span {
	return span{s.low - fraction*(s.high-s.low), s.high + fraction*(s.high-s.low)}
}

// centered returns the least span about zero that covers s.
func (s span) centered() span {
	size := max(-s.low, s.high)
	return span{-size, size}.open()
}

func (s span) fraction(v float64) float64 { return (v - s.low) / (s.high - s.low) }

// An axis has a range and its ticks. gonum's default ticks are too sparse, and can loop on a narrow range.
type axis struct {
	label string
	span
	ticks []plot.Tick
}

// linearAxis ticks at multiples of 1, 2 or 5 times a power of ten: whole ones, if the values are.
func linearAxis(label string, values []float64) axis {
	a, whole := axis{label: label, span: spanOf(values...).open().padded(0.04)}, true
	for _, v := range values {
		whole = whole && (!drawable(v) || v == math.Round(v))
	}
	step := roundStep((a.high - a.low) / 7)
	if whole {
		step = max(step, 1)
	}
	size := max(-a.low, a.high)
	if size > 1000*step { // Long labels need more room.
		step = roundStep(1.5 * step)
	}
	for i := math.Ceil(a.low / step); i*step <= a.high; i++ {
		a.ticks = append(a.ticks, plot.Tick{Value: i * step, Label: tickLabel(i*step, step, size)})
	}
	return a
}

// roundStep rounds up to 1, 2 or 5 times a power of ten.
func roundStep(least float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= least {
			return factor * power
		}
	}
	return 10 * power
}

// tickLabel gives v the digits that tell it from its neighbours, on an axis that reaches size.
func tickLabel(v, step, size float64) string {
	if size >= 1e6 || size < 1e-3 {
		return number(v, 2+int(math.Log10(size/step)))
	}
	if v == 0 { // not −0
		v = 0
	}
	return strings.Replace(strconv.FormatFloat(v, 'f', max(0, int(math.Ceil(-math.Log10(step)-1e-9))), 64), "-", "−", 1)
}

var numberTidier = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−")

// number writes v to the given significant digits, and whole numbers below 100,000 in full.
func number(v float64, digits int) string {
	if size := math.Abs(v); size == 0 {
		return "0"
	} else if size >= 1 && size < 1e5 {
		digits = max(digits, 1+int(math.Log10(size+0.5)))
	}
	return numberTidier.Replace(strconv.FormatFloat(v, 'g', digits, 64))
}

// logAxis is for values that are already logarithms to base 10.
func logAxis(label string, logs []float64) axis {
	s := spanOf(logs...)
	if s.high-s.low < 1 { // Show at least a factor of ten.
		s = span{(s.low+s.high)/2 - 0.5, (s.low+s.high)/2 + 0.5}
	}
	a, factors := axis{label: label, span: s.padded(0.04)}, []float64{1}
	if s.high-s.low < 2.5 {
		factors = []float64{1, 2, 5}
	}
	step := max(1, roundStep((a.high-a.low)/8))
	for power := math.Floor(a.low/step) * step; power <= a.high; power += step {
		for _, factor := range factors {
			label := numberTidier.Replace(fmt.Sprintf("%ge%d", factor, int(power)))
			if math.Abs(power) <= 3 {
				label = number(factor*math.Pow(10, power), 1)
			}
			if at := power + math.Log10(factor); at >= a.low && at <= a.high {
				a.ticks = append(a.ticks, plot.Tick{Value: at, Label: label})
			}
		}
	}
	return a
}

func (a axis) apply(to *plot.Axis, room vg.Length) {
	to.Min, to.Max, to.Padding = a.low, a.high, 0
	to.LineStyle, to.Tick.LineStyle, to.Tick.Length = hairline(axisGrey), hairline(axisGrey), 3
	to.Tick.Marker = plot.ConstantTicks(a.ticks)
	to.Tick.Label.Font, to.Tick.Label.Color = tickFont.style().Font, tickFont.color
	to.Label.Text, to.Label.Padding = labelFont.fit(a.label, room), 5
	to.Label.TextStyle.Font, to.Label.TextStyle.Color = labelFont.style().Font, labelFont.color
}

// A projection places a data point on the canvas.
type projection func(x, y float64) vg.Point

// drawAxes draws two axes and their grid, and returns the way to place data between them.
func drawAxes(c draw.Canvas, x, y axis) projection {
	p, grid := plot.New(), plotter.NewGrid()
	p.BackgroundColor = nil
	x.apply(&p.X, c.Size().X-50)
	y.apply(&p.Y, c.Size().Y-40)
	grid.Vertical, grid.Horizontal = hairline(gridGrey), hairline(gridGrey)
	p.Add(grid)
	p.Draw(c)
	area := p.DataCanvas(c)
	toX, toY := p.Transforms(&area)
	return func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} }
}
