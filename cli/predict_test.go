package cli

import (
	"bytes"
	"slices"
	"testing"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/npy"
)

func TestPredictionsAsArrays(t *testing.T) {
	p := predictions{
		Predicted: []string{"=b", "a", "a"},
		Classes:   []string{"a", "=b"},
		Scores:    [][]float64{{-1, 0.1}, {2, -2}, {3, 1e-300}},
	}
	var file bytes.Buffer
	if err := p.writeArchive(&file); err != nil {
		t.Fatal(err)
	}
	variables, err := npy.ParseArchive(t.Context(), file.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	arrays := map[string]*array.Array{}
	for _, variable := range variables {
		if arrays[variable.Name], err = variable.Load(); err != nil {
			t.Fatal(err)
		}
	}
	if len(arrays) != 3 {
		t.Fatalf("the file has %v; want predicted, classes and scores", arrays)
	}
	if !slices.Equal(arrays["predicted"].Text(), p.Predicted) || !slices.Equal(arrays["classes"].Text(), p.Classes) {
		t.Errorf("predicted is %q, and classes %q", arrays["predicted"].Text(), arrays["classes"].Text())
	}
	scores := arrays["scores"]
	if !slices.Equal(scores.Shape, []int{3, 2}) || !slices.Equal(scores.Floats(), slices.Concat(p.Scores...)) {
		t.Errorf("scores has the shape %v and the values %v", scores.Shape, scores.Floats())
	}
}
