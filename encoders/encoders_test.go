package encoders_test

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

// The correlations are 0 and 4, and then 2 and −2: their means are 2 and 0, and their deviations 2.
func TestThresholdByHand(t *testing.T) {
	signals, atoms := mat.NewDense(2, 2, []float64{0, 2, 4, -2}), mat.NewDense(2, 2, []float64{1, 0, 0, 1})
	responses, learned, err := encoders.Threshold().Formula().Respond(signals, graph.Learned{graph.EncoderAtoms: atoms})
	if err != nil || !mat.Equal(responses, mat.NewDense(2, 2, []float64{0, 1, 1, 0})) || !mat.Equal(learned["encoder.thresholds"], mat.NewDense(1, 2, []float64{3, 1})) {
		t.Fatalf("got %v, %v, %v", responses, learned, err)
	}
	responses, _, err = encoders.Threshold().Formula().Respond(mat.NewDense(1, 2, []float64{5, 0}), learned)
	if err != nil || !mat.Equal(responses, mat.NewDense(1, 2, []float64{2, 0})) {
		t.Errorf("a new signal gives %v, %v", responses, err)
	}
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"linear": "linear", "Threshold:0.6": "threshold", "threshold:start=1:noise=0": "threshold:noise=0:start=1",
		"relu": `unknown encoder "relu"; choose from linear, threshold, topk, lista, columns, patches, ` +
			`or use a program that adds it with encoders.Register`,
		"linear:1":          `encoder linear: "1": it has no parameters`,
		"threshold:start=9": `encoder threshold: start is "9": it must be a number from -3 to 3`,
	} {
		encoder, err := encoders.Parse(text)
		if err == nil && encoder.Name() != want || err != nil && err.Error() != want {
			t.Errorf("Parse(%q) gives %q, %v; want %q", text, encoder.Name(), err, want)
		}
	}
	if changed, err := encoders.With(encoders.Threshold(), "noise", 1); changed.Name() != "threshold:noise=1" {
		t.Errorf("got %q, %v", changed.Name(), err)
	}
}

func TestRegisterRefusesMistakes(t *testing.T) {
	for name, want := range map[string]string{"linear": "is taken", "threshold": "is taken", "My own": "cannot be written"} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("%s: got %s, want %q", name, got, want)
				}
			}()
			encoders.Register(encoders.New(name, (*graph.Encoding).Signals))
		}()
	}
}

func TestPatchesPassTheChecks(t *testing.T) {
	encoder, err := encoders.Parse("patches:first=2:second=2:grid=2")
	if err != nil {
		t.Fatal(err)
	}
	settings := objectives.CheckSettings{Encoder: encoder.Formula(), Width: 9, Height: 8}
	if err := objectives.CheckWith(objectives.NCA(), settings); err != nil {
		t.Error(err)
	}
}
