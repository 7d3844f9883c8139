package encoders_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

// randomImages are uniform noise, with the classes dealt in turn.
func randomImages(count, width, height, channels, classes int) graph.Data {
	random := rand.New(rand.NewPCG(1, 2))
	signals := mat.NewDense(count, width*height*channels, nil)
	signals.Apply(func(int, int, float64) float64 { return random.Float64() }, signals)
	data := graph.Data{Signals: signals, Width: width, Height: height}
	for i := range count {
		data.Labels = append(data.Labels, i%classes)
	}
	return data
}

// The value and gradient of the evidence through both layers, for 200 colour images of 32×32 and a last grid of 4×4.
func BenchmarkPatchGradient(b *testing.B) {
	encoder, err := encoders.Parse("patches:grid=4")
	if err != nil {
		b.Fatal(err)
	}
	program, err := graph.Compile(objectives.Evidence().Build, encoder.Attach(randomImages(200, 32, 32, 3, 10)), 1, graph.Fused)
	if err != nil {
		b.Fatal(err)
	}
	step := func() {
		if _, _, _, err := program.Gradients(nil, 1); err != nil {
			b.Fatal(err)
		}
	}
	step() // The first also computes the statistics.
	for b.Loop() {
		step()
	}
}
