package objectives_test

import (
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/objectives"
)

// uspsSized is 7291 non-negative unit-length signals of 256 features, and an orthonormal Φ that spans the
// first 30 of them. Two classes are one in six against the rest.
func uspsSized(classes int) (graph.Data, *mat.Dense) {
	const samples, features, dims = 7291, 256, 30
	random := rand.New(rand.NewPCG(1, 2))
	signals, labels := mat.NewDense(samples, features, nil), make([]int, samples)
	for i := range samples {
		row := signals.RawRowView(i)
		for j := range row {
			row[j] = min(1, max(0, random.NormFloat64()-0.2))
		}
		linalg.Normalize(row)
		if classes > 2 {
			labels[i] = random.IntN(classes)
		} else if random.IntN(6) == 0 {
			labels[i] = 1
		}
	}
	phi := linalg.Dense(linalg.Orthonormalize(linalg.Slice(signals, 0, dims)).T())
	return graph.Data{Signals: signals, Labels: labels, Dedicated: classes == 2}, phi
}

func benchmarkGradient(b *testing.B, objective objectives.Objective, classes int) {
	data, phi := uspsSized(classes)
	program, err := graph.Compile(objective.Build, data, phi.RawMatrix().Cols, graph.Fused)
	if err != nil {
		b.Fatal(err)
	}
	defer program.Close()
	if _, _, err := program.Gradient(phi, 0.5); err != nil { // The first run learns whether one pass will do.
		b.Fatal(err)
	}
	b.ResetTimer()
	for range b.N { // Under -cpu 1,2, b.Loop times its first row on two threads.
		if _, _, err := program.Gradient(phi, 0.5); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkQMIGradientUSPS is the value and gradient of I_Q through the graph, in one pass over the kernel.
func BenchmarkQMIGradientUSPS(b *testing.B) { benchmarkGradient(b, objectives.QMI(), 2) }

// BenchmarkNCAGradientUSPS is the same for an objective that needs two passes.
func BenchmarkNCAGradientUSPS(b *testing.B) { benchmarkGradient(b, objectives.NCA(), 2) }

// BenchmarkStudentGradientUSPS is the value and gradient of the mean of log p(own class)
// under the kernel 1/(1 + d²), for ten classes, written as any user would write it.
func BenchmarkStudentGradientUSPS(b *testing.B) {
	benchmarkGradient(b, objectives.New("student", func(g *graph.Graph) graph.Expr {
		return graph.Strips(g.Codes(), g.Codes(), func(s *graph.Strip) graph.Expr {
			k := s.SquaredDistances().AddConst(1).Pow(-1).MulElem(s.NotItself())
			return k.MulElem(s.SameClass()).RowSums().DivElem(k.RowSums()).Log()
		}).Mean()
	}), 10)
}

// BenchmarkEvidenceGradient is the value and gradient of a Gaussian process's evidence on 1000 codes of ten classes.
// It also reports the memory that the runtime has taken from the system, the benchmark's data included.
func BenchmarkEvidenceGradient(b *testing.B) {
	const samples = 1000
	data, phi := uspsSized(10)
	data = graph.Data{Signals: mat.DenseCopyOf(linalg.Slice(linalg.Dense(data.Signals), 0, samples)), Labels: data.Labels[:samples]}
	program, err := graph.Compile(objectives.Evidence().Build, data, phi.RawMatrix().Cols, graph.Fused)
	if err != nil {
		b.Fatal(err)
	}
	defer program.Close()
	b.ReportAllocs()
	b.ResetTimer()
	for range b.N {
		if _, _, err := program.Gradient(phi, 0.5); err != nil {
			b.Fatal(err)
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
}
