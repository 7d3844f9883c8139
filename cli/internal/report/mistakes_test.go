package report

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/train"
)

// mislabeled describes a model on its training data, in which sample 4 has been given another class and a hostile name.
func mislabeled(t *testing.T, data *dataset.Set, config train.Config) *subject {
	t.Helper()
	model := newSubject(t, data, config).model
	for i := range data.Labels {
		data.Names = append(data.Names, fmt.Sprint("s", i))
	}
	data.Names[3] = `"><script>`
	for _, label := range data.Labels {
		if label != data.Labels[3] {
			data.Labels[3] = label
			break
		}
	}
	s, err := describe(t.Context(), model, data, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAWrongLabelIsShownAsARowOrAPicture(t *testing.T) {
	table := mislabeled(t, blobs(2, 20, 6), train.Config{Encoder: encoders.Columns()})
	if rows := filled(t, table.mistakes).Tables; len(rows) != 1 || strings.Count(string(rows[0]), "<tr>") != 2 {
		t.Errorf("the mistakes are %s", rows)
	}
	requireTexts(t, table, []string{"&lt;script&gt;", "Reliability", "Precision and recall", "The columns that matter"},
		[]string{"<script>", `id="Selection"`, `id="Reconstructions"`, "iteration limit"})

	images := mislabeled(t, colorImages(), train.Config{Encoder: encoders.Patches()})
	if cards := filled(t, images.mistakes).Cards; len(cards) != 1 || cards[0].Truth == cards[0].Predicted {
		t.Errorf("the mistakes are %v", cards)
	}
	requireTexts(t, images, []string{"&lt;script&gt;", "before the update", "its negative", "data:image/png"},
		[]string{"<script>", "ZgotmplZ", "Precision and recall"})
}

func TestExtractedFeaturesAreNotListed(t *testing.T) {
	config := withSteps(t, "hog", train.Shared)
	config.Encoder = encoders.Columns()
	requireTexts(t, newSubject(t, colorImages(), config), nil, []string{"extracted feature ", `id="Columns"`})
}

func TestReliabilityAndThresholdsByHand(t *testing.T) {
	// Ten answers are 60% sure and half right, and ten are 90% sure and all right.
	s := &subject{probabilities: mat.NewDense(20, 2, nil)}
	for i := range 20 {
		p, truth := 0.9, 1
		if i%2 == 0 {
			p, truth = 0.6, i/2%2
		}
		s.probabilities.SetRow(i, []float64{1 - p, p})
		s.truth = append(s.truth, truth)
	}
	sure, right, gap := reliability(s.answers())
	if got := fmt.Sprintf("%.0f %.0f", sure, right); got != "[60 90] [50 100]" || math.Abs(gap-0.1) > 1e-12 {
		t.Errorf("the diagram is %s, and its gap %v", got, gap)
	}
	if got := fmt.Sprint(s.atThreshold(1, 0.5)); got != "20 0.75 1" {
		t.Errorf("at 50%%, the calls, precision and recall are %s", got)
	}
	if calls, precision, recall := s.atThreshold(1, 0.7); calls != 10 || precision != 1 || recall != 10.0/15 {
		t.Errorf("at 70%%, they are %v %v %v", calls, precision, recall)
	}
}
