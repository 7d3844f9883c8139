package train_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/train"
)

// TestMain fixes rapid's seed, unless -rapid.seed gives another.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	testkit.Run(m)
}

// blobs draws classes that differ in their first features, and deals the labels in turn.
func blobs(samples, features int, labels ...string) *dataset.Set {
	random := rand.New(rand.NewPCG(uint64(samples), 1))
	data := &dataset.Set{X: mat.NewDense(samples, features, nil)}
	for i := range samples {
		data.Labels = append(data.Labels, labels[i%len(labels)])
		for j := range features {
			data.X.Set(i, j, random.NormFloat64())
		}
		data.X.RawRowView(i)[i%len(labels)%features] += 6
	}
	return data
}

// digits splits the embedded digits into 540 to train on and the rest to test on.
func digits(t *testing.T) (training, test *dataset.Set) {
	t.Helper()
	training, test, err := dataset.Digits().Split(0.7, 1)
	if err != nil {
		t.Fatal(err)
	}
	return training, test
}

func fit(t *testing.T, data *dataset.Set, config train.Config) *train.Model {
	t.Helper()
	model, err := train.Fit(t.Context(), data, config)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func evaluate(t *testing.T, model *train.Model, data *dataset.Set) *train.Evaluation {
	t.Helper()
	evaluation, err := model.Evaluate(t.Context(), data)
	if err != nil {
		t.Fatal(err)
	}
	return evaluation
}

func predict(t *testing.T, model *train.Model, x mat.Matrix) []string {
	t.Helper()
	predicted, err := model.Predict(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	return predicted
}

// saved returns the model's file.
func saved(t *testing.T, model *train.Model) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m.itdl")
	if err := model.Save(path); err != nil {
		t.Fatal(err)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(fmt.Sprint(err), text) {
		t.Errorf("got the error %v, want one with %q", err, text)
	}
}
