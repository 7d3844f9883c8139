package sparse_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/sparse"
)

// uspsLike returns 7291 non-negative unit signals of 256 features and full rank.
func uspsLike() *mat.Dense {
	signals := linalg.Mul(gaussian(7291, 40, 1), gaussian(40, 256, 2))
	noise := gaussian(7291, 256, 3)
	signals.Apply(func(i, j int, v float64) float64 { return max(0, v+2*noise.At(i, j)) }, signals)
	for i := range 7291 {
		linalg.Normalize(signals.RawRowView(i))
	}
	return signals
}

// BenchmarkOMPUSPS codes 7291 signals on 512 atoms at sparsity 30, Gram matrix
// included. The atoms are the first signals, perturbed.
func BenchmarkOMPUSPS(b *testing.B) {
	signals, atoms := uspsLike(), scaled(0.01, gaussian(512, 256, 4))
	atoms.Add(atoms, linalg.Slice(signals, 0, 512))
	for k := range 512 {
		linalg.Normalize(atoms.RawRowView(k))
	}
	b.ReportAllocs()
	var codes *sparse.Codes
	b.ResetTimer()
	for range b.N {
		codes = must(sparse.OMP(b.Context(), signals, atoms, 30))
	}
	for i := range 7291 {
		if picked, _ := codes.Row(i); len(picked) != 30 {
			b.Fatalf("signal %d stopped after %d steps", i, len(picked))
		}
	}
}

// BenchmarkKSVDUSPS runs ten iterations at the same size.
func BenchmarkKSVDUSPS(b *testing.B) {
	signals := uspsLike()
	b.ResetTimer()
	for range b.N {
		must(sparse.KSVD(b.Context(), signals, sparse.Settings{Atoms: 512, Sparsity: 30}))
	}
}
