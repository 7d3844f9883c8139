package objectives_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/objectives"
)

// uspsSized is 7291 non-negative unit-length signals of 256 features, one class in six
// against the rest, and an orthonormal Φ that spans the first 30 of them.
func uspsSized() (graph.Data, *mat.Dense) {
	const samples, features, dims = 7291, 256, 30
	random := rand.New(rand.NewPCG(1, 2))
	signals, labels := mat.NewDense(samples, features, nil), make([]int, samples)
	for i := range samples {
		row := signals.RawRowView(i)
		for j := range row {
			row[j] = min(1, max(0, random.NormFloat64()-0.2))
		}
		linalg.Normalize(row)
		if random.IntN(6) == 0 {
			labels[i] = 1
		}
	}
	phi := linalg.Dense(linalg.Orthonormalize(linalg.Slice(signals, 0, dims)).T())
	return graph.Data{Signals: signals, Labels: labels, Dedicated: true}, phi
}

func benchmarkGradient(b *testing.B, objective objectives.Objective) {
	data, phi := uspsSized()
	program, err := graph.Compile(objective.Build, data, phi.RawMatrix().Cols, graph.Fused)
	if err != nil {
		b.Fatal(err)
	}
	defer program.Close()
	b.ResetTimer()
	for range b.N { // Under -cpu 1,2, b.Loop times its first row on two threads.
		if _, _, err := program.Gradient(phi, 0.5); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkQMIGradientUSPS is the value and gradient of I_Q through the graph, in one pass over the kernel.
func BenchmarkQMIGradientUSPS(b *testing.B) { benchmarkGradient(b, objectives.QMI()) }

// BenchmarkNCAGradientUSPS is the same for an objective that needs two passes.
func BenchmarkNCAGradientUSPS(b *testing.B) { benchmarkGradient(b, objectives.NCA()) }
