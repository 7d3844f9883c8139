package vision

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func noise(rows, columns int, seed uint64) *mat.Dense {
	random, m := rand.New(rand.NewPCG(seed, 0)), mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return random.Float64() }, m)
	return m
}

// noiseImage spans [0, 1] exactly, so stretching leaves it as it is.
func noiseImage(width, height int, seed uint64) Image {
	m := Image{noise(height, width, seed).RawMatrix().Data, width, height}
	m.Pixels[3], m.Pixels[7] = 0, 1
	return m
}

func (m Image) at(x, y int) float64 {
	return m.Pixels[min(max(y, 0), m.Height-1)*m.Width+min(max(x, 0), m.Width-1)]
}

func agree(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d values, want %d", name, len(got), len(want))
	}
	if off := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(off <= tolerance) {
		t.Errorf("%s: relative error %g", name, off)
	}
}

func plainBlur(m Image, sigma float64) Image {
	result, radius := Image{make([]float64, len(m.Pixels)), m.Width, m.Height}, int(math.Ceil(3*sigma))
	for i := range result.Pixels {
		sum, total := 0.0, 0.0
		for dy := -radius; dy <= radius; dy++ {
			for dx := -radius; dx <= radius; dx++ {
				weight := math.Exp(-float64(dx*dx+dy*dy) / (2 * sigma * sigma))
				sum, total = sum+weight*m.at(i%m.Width+dx, i/m.Width+dy), total+weight
			}
		}
		result.Pixels[i] = sum / total
	}
	return result
}

// plainHistograms weighs every pixel against every cell and bin.
func plainHistograms(g Grid, m Image) []float64 {
	tent := func(distance float64) float64 { return max(0, 1-math.Abs(distance)) }
	period := math.Pi
	if g.Signed {
		period *= 2
	}
	histograms := make([]float64, g.Size())
	for p := range m.Pixels {
		x, y := p%m.Width, p/m.Width
		dx, dy := m.at(x+1, y)-m.at(x-1, y), m.at(x, y+1)-m.at(x, y-1)
		length, bin := math.Hypot(dx, dy), math.Atan2(dy, dx)/period*float64(g.Bins)
		for i := range histograms {
			weight := tent((float64(x)+0.5)*float64(g.Across)/float64(m.Width)-0.5-float64(i/g.Bins%g.Across)) *
				tent((float64(y)+0.5)*float64(g.Down)/float64(m.Height)-0.5-float64(i/g.Bins/g.Across))
			if weight > 0 {
				histograms[i] += length * weight * tent(math.Remainder(bin-float64(i%g.Bins), float64(g.Bins)))
			}
		}
	}
	return histograms
}

func TestTurnsMatchesAtan2(t *testing.T) {
	points := [][2]float64{{1, 0}, {0, 1}, {-1, 0}, {0, -1}, {1, math.Copysign(0, -1)}, {-1, math.Copysign(0, -1)}, {1, -1e-300}}
	for i := range 100_000 {
		y, x := math.Sincos(float64(i))
		points = append(points, [2]float64{3 * x, 3 * y})
	}
	for _, p := range points {
		got, want := turns(p[0], p[1]), math.Atan2(p[1], p[0])/(2*math.Pi)
		if got < 0 || got > 1 || math.Abs(math.Remainder(got-want, 1)) > 2e-7 {
			t.Fatalf("turns%v = %v, want %v", p, got, want)
		}
	}
}

func TestBlurMatchesDirectConvolution(t *testing.T) {
	var b blurrer
	for _, sigma := range []float64{5, 0.5, 1.3} {
		m := noiseImage(19, 11, 1)
		agree(t, "blur", b.blur(m, sigma).Pixels, plainBlur(m, sigma).Pixels, 1e-14)
	}
}

func TestHOGMatchesItsDefinition(t *testing.T) {
	for _, g := range []Grid{{5, 3, 12, true}, {4, 4, 9, false}, {1, 1, 2, true}, {19, 11, 3, false}} {
		m, got := noiseImage(19, 11, 2), make([]float64, g.Size())
		want := plainHistograms(g, plainBlur(m, 0.7))
		floats.Scale(1/floats.Sum(want), want)
		HOG{g, 0.7}.Describe(got, m)
		floats.Mul(got, got)
		agree(t, "squares", got, want, 1e-5)
	}
}

func descriptorsOf(s SIFT, m Image) (descriptors [][]float64, centres []Point) {
	s.Scan(Image{slices.Clone(m.Pixels), m.Width, m.Height}, func(batch *mat.Dense, at []Point) {
		for i := range at {
			descriptors = append(descriptors, mat.Row(nil, i, batch))
		}
		centres = append(centres, at...)
	})
	return descriptors, centres
}

func TestSIFTMatchesItsDefinition(t *testing.T) {
	s, m := SIFT{Width: 44, Height: 30, Patch: 8, Scales: 2}, noiseImage(44, 30, 3)
	descriptors, centres := descriptorsOf(s, m)
	if want := 19*12 + 13*8; len(descriptors) != want || s.Count() != want {
		t.Fatalf("%d descriptors and a count of %d, want %d", len(descriptors), s.Count(), want)
	}
	if want := (Point{4.0 / 44, 4.0 / 30}); centres[0] != want {
		t.Errorf("the first centre is %v, want %v", centres[0], want)
	}
	var want []float64
	for scale, g := range []Grid{{22, 15, 8, true}, {16, 11, 8, true}} {
		cells := plainHistograms(g, plainBlur(m, s.Side(scale)/24))
		floor := contrastFloor * 16 * floats.Sum(cells) / float64(g.Across*g.Down)
		for p := range (g.Across - 3) * (g.Down - 3) {
			var patch []float64
			for row := range 4 {
				patch = append(patch, cells[((p/(g.Across-3)+row)*g.Across+p%(g.Across-3))*8:][:32]...)
			}
			floats.Scale(1/(floats.Sum(patch)+floor), patch)
			want = append(want, patch...)
		}
	}
	got := slices.Concat(descriptors...)
	floats.Mul(got, got)
	agree(t, "squares", got, want, 1e-5)
}

func TestDeslantStandsAStrokeUpright(t *testing.T) {
	m, got, want := Image{make([]float64, 45), 9, 5}, make([]float64, 45), make([]float64, 45)
	for y := range 5 {
		m.Pixels[y*9+5-y], want[y*9+4] = 200, 1
	}
	Deslant(got, m)
	agree(t, "stroke", got, want, 1e-12)
}
