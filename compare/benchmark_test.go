package compare_test

import (
	"testing"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
)

// BenchmarkAutoDigits is the demo's search.
func BenchmarkAutoDigits(b *testing.B) {
	training, _, err := dataset.Digits().Split(0.3, 0)
	for i := 0; i < b.N && err == nil; i++ {
		_, err = compare.Auto{}.Choose(b.Context(), training)
	}
	if err != nil {
		b.Fatal(err)
	}
}
