package train_test

import (
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/train"
)

func TestASavedEncoderKeepsItsStateAndGivesItsOutputs(t *testing.T) {
	counting := encoders.New("counting", func(e *graph.Encoding) graph.Expr {
		steps := e.State("steps", e.Scalar(0), func(old graph.Expr) graph.Expr { return old.AddConst(1) })
		shifted := e.Output("shifted", e.Signals().Add(steps).Add(e.Random(e.Signals().Dims())))
		return shifted.Mul(e.Atoms().T())
	})
	encoders.Register(counting)
	data := dataset.Digits()
	trained, err := train.Fit(t.Context(), data, train.Config{
		Encoder: counting, Init: train.InitSamples, Atoms: 12, Sparsity: 4, Update: train.Update{Iterations: 7},
	})
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "model.itdl")
	if err := trained.Save(path); err != nil {
		t.Fatal(err)
	}
	model, err := train.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	want, _ := model.Signals(t.Context(), data.X)
	want.Apply(func(_, _ int, v float64) float64 { return v + 7 }, want)
	if got, err := model.Output(t.Context(), data.X, "shifted"); err != nil || !mat.Equal(got, want) {
		t.Errorf("the output is not the signals plus the 7 steps: %v", err)
	}
	if _, err := model.Output(t.Context(), data.X, "other"); err == nil {
		t.Error("an unknown output gives no error")
	}
}
