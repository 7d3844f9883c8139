package train_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/itdl-go/itdl/train"
)

// An update whose one step is too small to matter gains nothing, whatever the constraint does to its start.
func TestTheBaselineIsWhereTheUpdateStarts(t *testing.T) {
	training, test := digits(t)
	for _, mode := range []train.Mode{train.Shared, train.Dedicated} {
		for _, constraint := range []train.Constraint{train.Orthonormal, train.Free} {
			config := train.Config{
				Mode: mode, Atoms: 32, Sparsity: 6, Baselines: true,
				Update:     train.Update{Constraint: constraint, Optimizer: train.FixedStep, Step: 1e-12, Iterations: 1},
				Classifier: train.Classifier{Kind: train.KNN, Neighbors: 1, Residuals: mode == train.Dedicated},
			}
			path := filepath.Join(t.TempDir(), "m.itdl")
			if err := os.WriteFile(path, []byte(saved(t, fit(t, training, config))), 0o666); err != nil {
				t.Fatal(err)
			}
			model, err := train.Load(path)
			if err != nil {
				t.Fatal(err)
			}
			if e := evaluate(t, model, test); e.Baselines.BeforeUpdate != e.Accuracy {
				t.Errorf("%s, %s: %v before a step of nothing, and %v after",
					mode, constraint, e.Baselines.BeforeUpdate, e.Accuracy)
			}
		}
	}
}
