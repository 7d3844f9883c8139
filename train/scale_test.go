package train_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/train"
)

func TestInPlaceGivesTheSameModel(t *testing.T) {
	data, config := blobs(90, 6, "a", "b", "c"), train.Config{Baselines: true}
	given := mat.DenseCopyOf(data.X)
	want := saved(t, fit(t, data, config))
	config.InPlace = true
	if _, err := (&train.Trial{Training: data, Held: given}).Predict(t.Context(), config); err != nil || !mat.Equal(data.X, given) {
		t.Fatalf("a trial or a plain fit changed its samples: %v", err)
	}
	if got := saved(t, fit(t, data, config)); got != want || mat.Equal(data.X, given) {
		t.Errorf("the same model: %v; the samples reused: %v", got == want, !mat.Equal(data.X, given))
	}
}

func TestAClassifierThatStoresVectorsIsBounded(t *testing.T) {
	testkit.SkipIfShort(t)
	data := blobs(230_000, 2, "a", "b")
	config := train.Config{Mode: train.Shared, Sparsity: 1, Atoms: 2, Init: train.InitSamples, Update: train.Update{Skip: true}}
	var sizes []int
	for _, unbounded := range []bool{false, true} {
		config.Classifier = train.Classifier{Kind: train.KNN, Neighbors: 1, Unbounded: unbounded}
		var notes []string
		config.Progress = func(p train.Progress) { notes = append(notes, p.Note) }
		sizes = append(sizes, len(saved(t, fit(t, data, config))))
		if noted := slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, "200000 of the 230000") }); noted == unbounded {
			t.Errorf("unbounded: %v, but noted: %v", unbounded, noted)
		}
	}
	if share := float64(sizes[0]) / float64(sizes[1]); share < 0.85 || share > 0.89 {
		t.Errorf("the models take %v bytes, where they should hold 200,000 and 230,000 vectors", sizes)
	}
}
