package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"
)

// everyChart shows the values, of which there are a multiple of four, in each kind of chart.
func everyChart(label string, values ...float64) []Chart {
	n, names := len(values), []string{label}
	pairs, tiles := mat.NewDense(n/2, 2, values), mat.NewDense(n/4, 4, values)
	rows := []GalleryRow{{Caption: label, Samples: tiles}, {Samples: tiles, Signed: true, Labels: slices.Repeat(names, n/4)}}
	return []Chart{
		Lines{Title: label, XLabel: label, YLabel: label, Series: []Series{{Name: label, Y: values}}},
		Lines{Title: label, LogX: true, LogY: true, Series: []Series{{X: values, Y: values}}},
		Scatter{Points: pairs, Labels: make([]int, n/2), Classes: names},
		Scatter{Points: mat.NewVecDense(n, values), Labels: make([]int, n), Classes: names},
		Bars{Bars: []Bar{{label, values[0], label}, {label, values[1], ""}}},
		Confusion{Counts: [][]int{{3}}, Classes: names},
		Gallery{Width: 2, Height: 2, Rows: rows},
		Gallery{Rows: rows},
	}
}

func mustNew(t *testing.T, charts ...Chart) *Figure {
	t.Helper()
	f, err := New(charts...)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// svgTexts returns what the figure writes, after checking its elements and numbers.
func svgTexts(t rapid.TB, f *Figure) (texts []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(f.SVG())); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text", "image"}, token.Name.Local) {
				t.Fatalf("the SVG has a %s element", token.Name.Local)
			}
			for _, a := range token.Attr {
				if a.Name.Local != "href" && (strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf")) {
					t.Fatalf("the SVG has %s=%q", a.Name.Local, a.Value)
				}
			}
		case xml.CharData:
			if text := strings.TrimSpace(string(token)); text != "" {
				texts = append(texts, text)
			}
		}
	}
}

func decodePNG(t *testing.T, f *Figure) image.Image {
	t.Helper()
	picture, err := png.Decode(bytes.NewReader(f.PNG()))
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

func TestLabelsStayText(t *testing.T) {
	for label, want := range map[string]string{
		"<script>": "<script>", `$x$ & "y"`: `$x$ & "y"`, "猫と犬": "猫と犬", "a\x00\nb\xff": "a\ufffd b\ufffd",
		strings.Repeat("long", 1e4): "…",
	} {
		for i, chart := range everyChart(label, 1, 2, 3, 4) {
			f := mustNew(t, chart)
			if texts := svgTexts(t, f); !strings.Contains(strings.Join(texts, "\n"), want) || f.width > 700 {
				t.Errorf("chart %d is %.0f wide and writes %q, want %q", i, f.width, texts, want)
			}
		}
	}
}

func TestAnyValuesDrawOrAreRefused(t *testing.T) {
	odd := rapid.SampledFrom([]float64{
		0, 1, 1 + 1e-15, 1 + 1e-8, -1, 5e-324, 1e-289, 1e300, -1e300, math.MaxFloat64, math.Inf(1), math.NaN(),
	})
	rapid.Check(t, func(t *rapid.T) {
		pool := rapid.SliceOfN(rapid.OneOf(odd, rapid.Float64()), 1, 4).Draw(t, "values")
		for _, chart := range everyChart("a", slices.Repeat(pool, 4)...) {
			if f, err := New(chart); err == nil {
				svgTexts(t, f)
			} else if !errors.Is(err, errNoData) {
				t.Fatal(err)
			}
		}
	})
}

func TestOutputRepeatsAndOutlivesItsData(t *testing.T) {
	values := []float64{1, -2, math.NaN(), 4, 5, 6, 7, 8}
	first, err := Grid(3, everyChart("a\x00猫", values...)...)
	if err != nil {
		t.Fatal(err)
	}
	svg, picture := first.SVG(), first.PNG()
	clear(values)
	if !bytes.Equal(svg, first.SVG()) || !bytes.Equal(picture, first.PNG()) {
		t.Error("a second rendering differs")
	}
	if bytes.Contains(svg, []byte("font-family:")) || bytes.Contains(svg, []byte("image/jpg")) {
		t.Error("svgTidier no longer matches what vgsvg writes")
	}
}

func TestBadChartsAreRefused(t *testing.T) {
	m := mat.NewDense(2, 3, nil)
	for want, chart := range map[string]Chart{
		"nil":                   nil,
		"no finite values":      Lines{},
		"1 x values but 2":      Lines{Series: []Series{{X: []float64{1}, Y: []float64{1, 2}}}},
		"2 points but 0 labels": Scatter{Points: m},
		"point 2 has label 1":   Scatter{Points: m, Labels: []int{0, 1}, Classes: []string{"a"}},
		"0 classes":             Confusion{},
		"the count -1":          Confusion{Counts: [][]int{{-1}}, Classes: []string{"a"}},
		"not a 2×2 image":       Gallery{Width: 2, Height: 2, Rows: []GalleryRow{{Samples: m}}},
		"no samples":            Gallery{Rows: []GalleryRow{{}}},
		"over the limit":        Bars{Bars: make([]Bar, 1000)},
	} {
		if _, err := New(chart); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTicks(t *testing.T) {
	for want, a := range map[string]axis{
		"0 1 2":                   linearAxis("", []float64{0, 1, 2}),
		"−0.2 0.0 0.2 0.4 0.6":    linearAxis("", []float64{-0.2, 0.7}),
		"0 1e−7 2e−7 3e−7 4e−7":   linearAxis("", []float64{0, 4e-7}),
		"1e−5 1e−4 0.001 0.01":    logAxis("", []float64{-5, -2}),
		"1 2 5 10 20 50 100":      logAxis("", []float64{0, 2}),
		"0.90 0.95 1.00 1.05":     linearAxis("", []float64{0.9, 1.07}),
		"0 10000 20000 30000":     linearAxis("", []float64{0, 35000}),
		"−1 0 1":                  linearAxis("", []float64{0, 0}),
		"1e−200 1e−100 1 1e100":   logAxis("", []float64{-250, 150}),
		"1000.0 1000.2 1000.4":    linearAxis("", []float64{1000, 1000.5}),
		"0 2e6 4e6 6e6 8e6 1e7":   linearAxis("", []float64{0, 1e7}),
		"−30 −25 −20 −15 −10 −5":  linearAxis("", []float64{-30, -5}),
		"0.000 0.001 0.002 0.003": linearAxis("", []float64{0, 0.0035}),
	} {
		var labels []string
		for _, tick := range a.ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestLargeDataStaySmallAndSaySo(t *testing.T) {
	const n = 50000
	points, labels, classes := mat.NewDense(n, 2, nil), make([]int, n), make([]string, 100)
	for i := range n {
		points.SetRow(i, []float64{math.Sin(float64(i)), math.Cos(3.1 * float64(i))})
		labels[i], classes[i%100] = i%100, "c"+strconv.Itoa(i%100)
	}
	scatter := Scatter{Points: points, Labels: labels, Classes: classes}
	f := mustNew(t, scatter, scatter)
	text := strings.Join(svgTexts(t, f), "\n")
	if strings.Count(text, "c99") != 1 || !strings.Contains(text, "1000 of 50000 points shown") || len(f.SVG()) > 200_000 {
		t.Errorf("%d bytes, writing %q", len(f.SVG()), text)
	}
	if size := len(mustNew(t, Lines{Series: []Series{{Y: mat.Col(nil, 0, points)}}}).SVG()); size > 20_000 {
		t.Errorf("a long line takes %d bytes", size)
	}
	scatter.Classes = slices.Repeat(classes, 10)
	if !strings.Contains(strings.Join(svgTexts(t, mustNew(t, scatter)), "\n"), " more") {
		t.Error("the legend drops classes without saying so")
	}
}

func TestSimplifyKeepsSpikes(t *testing.T) {
	points := make([]vg.Point, 1000)
	for i := range points {
		points[i].X = vg.Length(i) / 100
	}
	points[333].Y, points[334].Y = 9, -9
	kept := simplify(points)
	if len(kept) > 22 || !slices.Contains(kept, points[333]) || !slices.Contains(kept, points[334]) {
		t.Errorf("kept %v", kept)
	}
}

func TestImagesAreUprightAndSharp(t *testing.T) {
	picture := decodePNG(t, mustNew(t, Gallery{Width: 2, Height: 2, Rows: []GalleryRow{
		{Samples: mat.NewDense(1, 4, []float64{0, math.NaN(), 1, 0})},
	}}))
	const corner, half = margin * pixelsPerPoint, 36
	for i, want := range []color.Color{greys[0], greys[missingIndex], greys[levels-1], greys[0]} {
		for _, inset := range []int{0, half - 1} {
			if got := picture.At(corner+i%2*half+inset, corner+i/2*half+inset); got != want {
				t.Errorf("pixel %d is %v, want %v", i, got, want)
			}
		}
	}
}

func TestConfusionHasTrueClassesAsRows(t *testing.T) {
	f := mustNew(t, Confusion{Counts: [][]int{{0, 77}, {0, 0}}, Classes: []string{"a", "b"}})
	picture := decodePNG(t, f)
	size := picture.Bounds().Size()
	if picture.At(size.X*6/10, size.Y/6) != blues[levels-1] || picture.At(size.X/4, size.Y*2/3) != blues[0] {
		t.Error("the full cell is not at the top right")
	}
	if !slices.Contains(svgTexts(t, f), "77") {
		t.Error("the count is not written")
	}
}

func TestColorImagesAreThreePlanes(t *testing.T) {
	nan := math.NaN()
	red, green, blue := rgb(0xff0000), rgb(0x00ff00), rgb(0x0000ff)
	cyan, grey := rgb(0x00ffff), rgb(0x808080)
	for _, c := range []struct {
		planes []float64
		signed bool
		want   []color.Color
	}{
		{[]float64{1, 0, 0, 0, 0, 1, 0, nan, 0, 0, 1, 0}, false, []color.Color{red, green, blue, missingInColor}},
		{[]float64{255, 254, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}, false, []color.Color{red, rgb(0xfe0000)}}, // no palette
		{[]float64{2, -2, 0, 0, -2, 2, 0, 0, -2, 2, 0, 2}, true, []color.Color{red, cyan, grey, rgb(0x8080ff)}},
	} {
		row := GalleryRow{Samples: mat.NewDense(1, 12, c.planes), Signed: c.signed}
		picture := decodePNG(t, mustNew(t, Gallery{Width: 2, Height: 2, Rows: []GalleryRow{row}}))
		const corner, half = margin * pixelsPerPoint, 36
		for i, want := range c.want {
			if got := picture.At(corner+i%2*half, corner+i/2*half); got != want {
				t.Errorf("signed %v: pixel %d is %v, want %v", c.signed, i, got, want)
			}
		}
	}
}
