package simd

import (
	"math"
	"slices"
	"testing"
)

func alike(got, want float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || !math.IsInf(want, 0) && math.Abs(got-want) <= 2e-15*(1+math.Abs(want))
}

// awkward is noise with ties, zeros and every kind of special value among it.
func awkward(seed uint64) []float64 {
	x := noise(5*Line+7, seed)
	for i, v := range []float64{0, 1, 0, math.Inf(1), math.Inf(-1), math.NaN(), 1e-310, 1e-300, 1e300, 709.2, 800, -800} {
		x[i], x[Line+i*int(seed)] = v, v
	}
	return x
}

func TestMapsMatchTheirFormulas(t *testing.T) {
	const fill = 0.25
	formulas := [ops]struct {
		arity int
		of    func(a, b, c float64) float64
	}{
		Copy:        {1, func(a, _, _ float64) float64 { return a }},
		AtLeast:     {1, func(a, _, _ float64) float64 { return max(a, fill) }},
		Inverse:     {1, func(a, _, _ float64) float64 { return 1 / a }},
		Sqrt:        {1, func(a, _, _ float64) float64 { return math.Sqrt(a) }},
		Log:         {1, func(a, _, _ float64) float64 { return math.Log2(a) * math.Ln2 }},
		Exponential: {1, func(a, _, _ float64) float64 { return math.Exp(a) }},
		Plus:        {2, func(a, b, _ float64) float64 { return a + b }},
		Minus:       {2, func(a, b, _ float64) float64 { return a - b }},
		Times:       {2, func(a, b, _ float64) float64 { return a * b }},
		Over:        {2, func(a, b, _ float64) float64 { return a / b }},
		Less:        {2, func(a, b, _ float64) float64 { return indicator(a < b) }},
		Equal:       {2, func(a, b, _ float64) float64 { return indicator(a == b) }},
		Where:       {2, func(a, b, _ float64) float64 { return map[bool]float64{true: a, false: fill}[b != 0] }},
		TimesPlus:   {3, func(a, b, c float64) float64 { return a*b + c }},
		TimesTimes:  {3, func(a, b, c float64) float64 { return a * b * c }},
	}
	onEachPath(t, func(t *testing.T) {
		in := [][]float64{awkward(1), awkward(2), awkward(3)}
		for op, formula := range formulas {
			m, got := Map{Op(op), -0.5, 2, fill}, make([]float64, len(in[0]))
			m.Apply(got, in[:formula.arity]...)
			for i, v := range got {
				if want := 2 - formula.of(in[0][i], in[1][i], in[2][i])/2; !alike(v, want) {
					t.Errorf("op %d of %v, %v, %v = %v, want %v", op, in[0][i], in[1][i], in[2][i], v, want)
				}
			}
			m.Lines(got[:2*Line], []Rows{{in[0], 0}, {in[1], Line}, {in[2], 0}}[:formula.arity]...)
			for i, v := range got[:2*Line] {
				if want := 2 - formula.of(in[0][i%Line], in[1][i], in[2][i%Line])/2; !alike(v, want) {
					t.Errorf("op %d with a repeated line: entry %d is %v, want %v", op, i, v, want)
				}
			}
		}
	})
}

func TestLogKeepsItsDigits(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		x := noise(6000, 1)
		for i := range x {
			x[i] = math.Exp(x[i] * []float64{1e-9, 1, 150}[i%3])
		}
		got := make([]float64, len(x))
		Map{Op: Log, Scale: 1}.Apply(got, x)
		for i, v := range x {
			if want := math.Log(v); !(math.Abs(got[i]-want) <= 1e-15*math.Abs(want)) {
				t.Fatalf("log(%v) = %v, want %v", v, got[i], want)
			}
		}
	})
}

func TestExponentialOverflows(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		got := make([]float64, 4)
		Map{Op: Exponential, Scale: 1}.Apply(got, []float64{709.2, 800, math.Inf(-1), 1})
		if !slices.EqualFunc(got, []float64{math.Exp(709.2), math.Inf(1), 0, math.E}, alike) {
			t.Errorf("got %v", got)
		}
	})
}

func TestFoldsAndMatch(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		a, b := awkward(1), noise(Line, 2)
		for fold := range folds {
			got := noise(Line, 3)
			want := slices.Clone(got)
			fold.Lines(got, 5, Rows{a, Line}, Rows{b, 0})
			for i, v := range a[:5*Line] {
				total := &want[i%Line]
				*total = [folds]float64{Sum: *total + v, SumOfProducts: *total + v*b[i%Line], Max: max(*total, v)}[fold]
			}
			if !slices.EqualFunc(got, want, alike) {
				t.Errorf("fold %d gave %v, want %v", fold, got, want)
			}
		}
		keys, got := []float64{0, 1, 7, a[Line-1]}, make([]float64, 4*Line)
		Match(got, a, keys)
		for i, v := range got {
			if v != indicator(a[i%Line] == keys[i/Line]) {
				t.Errorf("Match: entry %d is %v", i, v)
			}
		}
	})
}
