package graph_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/simd"
)

func imageData(count, width, height, channels int, encoder graph.Encoder) graph.Data {
	return graph.Data{
		Signals: noise(count, width*height*channels, 1), Width: width, Height: height, Encoder: encoder, Unprojected: true,
	}
}

func respond(t *testing.T, data graph.Data) *mat.Dense {
	t.Helper()
	responses, _, err := data.Encoder.Start(data)
	if err != nil {
		t.Fatal(err)
	}
	return responses
}

// patchAt is the patch around a pixel, by plain loops.
func patchAt(image []float64, width, height, side, y, x int) (patch []float64) {
	for plane := range slices.Chunk(image, width*height) {
		for i := range side * side {
			row := min(max(y+i/side-(side-1)/2, 0), height-1)
			column := min(max(x+i%side-(side-1)/2, 0), width-1)
			patch = append(patch, plane[row*width+column])
		}
	}
	return patch
}

func TestPatchesAreThoseOfPlainLoops(t *testing.T) {
	const count, width, height = 3, 7, 5
	for _, c := range []struct{ channels, side, stride, filters int }{{1, 1, 1, 1}, {3, 3, 1, 8}, {2, 4, 2, 5}, {1, 9, 3, 17}} {
		weights := noise(c.channels*c.side*c.side, c.filters, 2)
		data := imageData(count, width, height, c.channels, func(e *graph.Encoding) graph.Expr {
			return e.Images().Patches(c.side, c.stride).Mul(e.Constant(weights)).Flatten()
		})
		var patches []float64
		for i := range count {
			for y := 0; y < height; y += c.stride {
				for x := 0; x < width; x += c.stride {
					patches = append(patches, patchAt(mat.Row(nil, i, data.Signals), width, height, c.side, y, x)...)
				}
			}
		}
		entries, _ := weights.Dims()
		var product mat.Dense
		product.Mul(mat.NewDense(len(patches)/entries, entries, patches), weights)
		want := mat.NewDense(count, len(product.RawMatrix().Data)/count, product.RawMatrix().Data)
		simd.EachPath(func(path string) {
			if off := graph.RelativeError(respond(t, data), want); !(off < 1e-12) {
				t.Errorf("%+v on %s: the product is off by %g", c, path, off)
			}
		})
		data.Encoder = func(e *graph.Encoding) graph.Expr {
			return e.Images().Patches(c.side, c.stride).Sample(1000).Reshape(count, len(patches)/count)
		}
		if !slices.Equal(respond(t, data).RawMatrix().Data, patches) {
			t.Errorf("%+v: a sample of all the patches is not those", c)
		}
	}
}

func TestPoolingIsThatOfPlainLoops(t *testing.T) {
	const width, height, channels, rows, columns = 7, 5, 3, 2, 3
	data := imageData(2, width, height, channels, func(e *graph.Encoding) graph.Expr {
		return e.Images().Pool(rows, columns).Flatten()
	})
	deviations := func(at, positions, cell, cells int) float64 {
		return 2 * ((float64(at)+0.5)*float64(cells)/float64(positions) - (float64(cell) + 0.5))
	}
	want := mat.NewDense(2, rows*columns*channels, nil)
	want.Apply(func(i, j int, _ float64) float64 {
		cell, channel := j/channels, j%channels
		sum, total := 0.0, 0.0
		for at := range width * height {
			down, across := deviations(at/width, height, cell/columns, rows), deviations(at%width, width, cell%columns, columns)
			weight := math.Exp(-(down*down + across*across) / 2)
			sum += weight * data.Signals.At(i, channel*width*height+at)
			total += weight
		}
		return sum / total
	}, want)
	if off := graph.RelativeError(respond(t, data), want); !(off < 1e-12) {
		t.Errorf("it is off by %g", off)
	}
}

// convolved is a layer with learned filters.
func convolved(e *graph.Encoding, in graph.Images, name string, side, stride, filters int) graph.Images {
	patches := in.Patches(side, stride)
	_, entries := patches.Dims()
	return patches.Mul(e.Learned(name, e.Constant(noise(entries, filters, 3)).Scale(0.2)))
}

// betweenLayers are steps that a pass over the images must get right, or leave to the whole stack.
var betweenLayers = map[string]func(e *graph.Encoding, x graph.Expr) graph.Expr{
	"nothing": func(_ *graph.Encoding, x graph.Expr) graph.Expr { return x },
	"rows and columns": func(e *graph.Encoding, x graph.Expr) graph.Expr {
		bias := e.Learned("bias", e.Constant(noise(1, 8, 4)))
		return x.Add(bias).Softplus().DivElem(x.Square().RowSums().AddConst(1)).MulElem(e.Learned("gain", e.Scalar(2)))
	},
	"a mix of channels": func(e *graph.Encoding, x graph.Expr) graph.Expr {
		return x.Mul(e.Learned("mix", e.Constant(noise(8, 11, 4)))).Asinh().Mul(e.Constant(noise(11, 3, 5)))
	},
	"parts": func(_ *graph.Encoding, x graph.Expr) graph.Expr {
		return x.Columns(1, 4).JoinColumns(x.RowLogSumExp(), x.RowLargest(2), x.UnitRows())
	},
	"masks": func(e *graph.Encoding, x graph.Expr) graph.Expr { return x.Square().Where(x.Greater(e.Scalar(0)), 0) },
	"stock": func(_ *graph.Encoding, x graph.Expr) graph.Expr {
		return x.Apply(gorgonia.Tanh).Apply(gorgonia.Sigmoid)
	},
	"all the images at once": func(_ *graph.Encoding, x graph.Expr) graph.Expr {
		centered := x.Centered()
		return centered.Mul(centered.T().Mul(x).Scale(1e-3)).T().T().Add(x.Detach())
	},
}

func twoLayers(between func(*graph.Encoding, graph.Expr) graph.Expr, grid int) graph.Encoder {
	return func(e *graph.Encoding) graph.Expr {
		first := convolved(e, e.Images(), "first", 3, 1, 8)
		pooled := first.With(between(e, first.Expr)).Pool(5, 4)
		second := convolved(e, pooled, "second", 2, 2, 3)
		return second.With(second.Square()).Pool(grid, grid).Flatten()
	}
}

func weighedCodes(g *graph.Graph) graph.Expr { return weigh(g, g.Codes().Asinh()) }

func matchesDenseOnEveryPath(t *testing.T, data graph.Data) *graph.Program {
	t.Helper()
	want, _, wanted, err := compile(t, weighedCodes, data, 1, graph.Dense).Gradients(nil, 1)
	if err != nil {
		t.Fatal(err)
	}
	program := compile(t, weighedCodes, data, 1, graph.Fused)
	simd.EachPath(func(path string) {
		value, _, gradients, err := program.Gradients(nil, 1)
		if err != nil || !(math.Abs(value/want-1) < 1e-10) {
			t.Fatalf("on %s: the value is %v, not %v: %v", path, value, want, err)
		}
		for name, gradient := range wanted {
			if off := graph.RelativeError(gradients[name], gradient); !(off < 1e-10) {
				t.Errorf("on %s: the gradient by %s is off by %g", path, name, off)
			}
		}
	})
	return program
}

func TestPassesOverImagesMatchTheDenseEngineAndFiniteDifferences(t *testing.T) {
	for name, between := range betweenLayers {
		for _, size := range [][2]int{{1, 2}, {7, 1}, {75, 2}} { // The last is large enough for repeats within a kernel.
			t.Run(fmt.Sprint(name, size), func(t *testing.T) {
				data := imageData(size[0], 6, 5, 2, twoLayers(between, size[1]))
				program := matchesDenseOnEveryPath(t, data)
				if size[0] == 7 {
					if err := program.CheckGradient(nil, 1); err != nil {
						t.Error(err)
					}
				}
			})
		}
	}
}

func TestImagesGiveTheSameBitsOnAnyThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	data := imageData(75, 6, 5, 2, twoLayers(betweenLayers["rows and columns"], 2))
	var first graph.Learned
	for _, threads := range []int{1, 2, 5} {
		runtime.GOMAXPROCS(threads)
		_, _, gradients, err := compile(t, weighedCodes, data, 1, graph.Fused).Gradients(nil, 1)
		if err != nil {
			t.Fatal(err)
		}
		if first == nil {
			first = gradients
		}
		for name, want := range first {
			if !mat.Equal(gradients[name], want) {
				t.Errorf("on %d threads, the gradient by %s differs", threads, name)
			}
		}
	}
}

func TestMisusedImagesNameTheLine(t *testing.T) {
	for want, encoder := range map[string]graph.Encoder{
		"the grid is 0×2":   func(e *graph.Encoding) graph.Expr { return e.Images().Pool(0, 2).Flatten() },
		"the stride 0":      func(e *graph.Encoding) graph.Expr { return e.Images().Patches(3, 0).Mul(e.Identity(9)).Flatten() },
		"patches of 9":      func(e *graph.Encoding) graph.Expr { return e.Images().Patches(3, 1).Mul(e.Identity(4)).Flatten() },
		"Images.With":       func(e *graph.Encoding) graph.Expr { return e.Images().With(e.Signals()).Pool(1, 1).Flatten() },
		"the count is 0":    func(e *graph.Encoding) graph.Expr { return e.Images().Patches(3, 1).Sample(0) },
		"at least one atom": func(e *graph.Encoding) graph.Expr { return e.Dictionary("d", e.Signals(), 0) },
		"Log gave NaN": func(e *graph.Encoding) graph.Expr {
			responses := convolved(e, e.Images(), "filters", 1, 1, 2)
			return responses.With(responses.Log()).Flatten()
		},
	} {
		program, err := graph.Compile(weighedCodes, imageData(3, 4, 4, 1, encoder), 1, graph.Fused)
		if err == nil {
			_, err = program.Value(nil, 1)
		}
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "images_test.go:") {
			t.Errorf("got %v, want %q with its line", err, want)
		}
	}
	notImages := graph.Encoder(func(e *graph.Encoding) graph.Expr { return e.Images().Patches(3, 1).Sample(4) })
	if _, _, err := notImages.Respond(noise(2, 16, 1), nil); err == nil || !strings.Contains(err.Error(), "no Width and Height") {
		t.Errorf("got %v", err)
	}
}

func TestAnEncodersRequestsAreAnsweredInOrder(t *testing.T) {
	encoder := graph.Encoder(func(e *graph.Encoding) graph.Expr {
		centered := e.Signals().Sub(e.Statistic("mean", e.Signals().ColumnMeans()))
		first := centered.Mul(e.Dictionary("first", centered, 3).T())
		second := first.Mul(e.Dictionary("second", first, 2).T())
		e.SelectBy(first)
		return second.Scale(float64(e.Choose("gain", 1, 5, 9)))
	})
	data := graph.Data{Signals: noise(6, 4, 1), Learned: graph.Learned{"encoder.first": noise(7, 4, 2)}}
	requests, err := encoder.Requests(data)
	want := "{[{encoder.first 3 4 [encoder.second encoder.gain]} {encoder.second 2 7 [encoder.gain]}] [{encoder.gain [1 5 9] []}] true}"
	if fmt.Sprint(requests) != want {
		t.Errorf("got %v, %v", requests, err)
	}
	signals, used, err := encoder.DictionarySignals(data, "encoder.second")
	if err != nil || !slices.Equal(used.Names(), []string{"encoder.first", "encoder.mean"}) {
		t.Fatal(used.Names(), err)
	}
	one := data.Signals.(*mat.Dense).Slice(2, 3, 0, 4).(*mat.Dense)
	responses, err := encoder.SelectionResponses(data, one)
	if err != nil || graph.RelativeError(responses, signals.Slice(2, 3, 0, 7)) > 1e-12 {
		t.Errorf("the responses do not use the data's mean: %v", err)
	}
	started, err := encoder.StartingMatrices(data)
	if err != nil || started["encoder.gain"].At(0, 0) != 5 {
		t.Errorf("the choice does not start in the middle: %v", err)
	}
}
