package selection_test

import (
	"slices"
	"testing"

	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/sparse"
)

// BenchmarkDedicatedUSPS chooses 30 of 512 atoms for each of ten classes of 729 signals.
func BenchmarkDedicatedUSPS(b *testing.B) {
	problem := clusters(256, 512, slices.Repeat([]int{729}, 10)...)
	problem.Codes = must(sparse.OMP(b.Context(), problem.Signals, problem.Atoms, 30))
	for _, name := range []string{"itds", "itds-projection", "somp"} {
		b.Run(name, func(b *testing.B) {
			b.ResetTimer()
			for range b.N {
				must(selection.Dedicated(b.Context(), problem, selection.Settings{Selector: selection.Selector{Name: name}}))
			}
		})
	}
}
