package train

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
)

func TestGapsAreFilledFromTheTrainingRowsAlone(t *testing.T) {
	nan := math.NaN()
	all := &dataset.Set{
		X:      mat.NewDense(7, 3, []float64{1, 9, nan, 2, nan, nan, 4, 8, nan, 8, 1, nan, nan, 2, nan, 9, 3, nan, 1000, 1000, 1000}),
		Labels: []string{"a", "a", "a", "b", "b", "b", "b"},
	}
	data := all.Subset([]int{0, 1, 2, 3, 4, 5})
	if _, err := Fit(t.Context(), data, Config{}); err == nil {
		t.Error("NaN is accepted unasked")
	}
	fitted, err := Fit(t.Context(), data, Config{Missing: true})
	path := filepath.Join(t.TempDir(), "m.itdl")
	if err == nil {
		err = fitted.Save(path)
	}
	if err != nil || !math.IsNaN(data.X.At(1, 1)) {
		t.Fatalf("got %v, and the input is now %v", err, data.X)
	}
	model, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	signals, err := model.Signals(t.Context(), mat.NewDense(2, 3, []float64{nan, nan, nan, 4, 3, 0}))
	if err != nil || !slices.Equal(signals.RawRowView(0), signals.RawRowView(1)) || !model.ReadOptions().AllowMissing || !model.Config().Missing {
		t.Errorf("gaps and the medians give %v, %v", signals, err)
	}
}
