package train_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

// confidence returns the mean probability of the predicted class, which must have the largest score and probability.
func confidence(t *testing.T, model *train.Model, data *dataset.Set) (mean float64) {
	t.Helper()
	scores, err := model.Scores(t.Context(), data.X)
	probabilities, otherErr := model.Probabilities(t.Context(), data.X)
	if err != nil || otherErr != nil {
		t.Fatal(err, otherErr)
	}
	for i, name := range predict(t, model, data.X) {
		row, class := probabilities.RawRowView(i), slices.Index(model.Classes(), name)
		if floats.MaxIdx(row) != class || floats.MaxIdx(scores.RawRowView(i)) != class || math.Abs(floats.Sum(row)-1) > 1e-12 {
			t.Fatalf("sample %d is %s, with scores %v and probabilities %v", i, name, scores.RawRowView(i), row)
		}
		mean += row[class] / float64(len(data.Labels))
	}
	return mean
}

func TestProbabilitiesMatchTheAccuracy(t *testing.T) {
	testkit.SkipIfShort(t)
	training, test := digits(t)
	// With random labels and many features, the update parts the classes that it sees, and knows nothing.
	noise := blobs(400, 200, "a")
	for i, place := range rand.New(rand.NewPCG(1, 1)).Perm(400) {
		noise.Labels[i] = fmt.Sprint(place % 2)
	}
	seen, unseen, _ := noise.Split(0.75, 0)
	for _, kind := range []train.ClassifierKind{train.Linear, train.RBF, train.Intersection, train.KNN} {
		config := train.Config{Mode: train.Shared, Sparsity: 3, Update: train.Update{Objective: objectives.NCA(), Iterations: 20}, Classifier: train.Classifier{Kind: kind}}
		for _, data := range [][2]*dataset.Set{{training, test}, {seen, unseen}} {
			model := fit(t, data[0], config)
			if claimed, accuracy := confidence(t, model, data[1]), evaluate(t, model, data[1]).Accuracy; math.Abs(claimed-accuracy) > 0.12 {
				t.Errorf("%s claims %.2f, and scores %.2f", kind, claimed, accuracy)
			}
		}
	}
}

// Among so many columns, some part random labels by chance, and relevance weighs those up.
func TestRelevanceDoesNotFlatterTheProbabilities(t *testing.T) {
	const draws = 5 // One validation on 60 samples may be lucky.
	noise := blobs(200, 1500, "a")
	for _, sparsity := range []int{60, 8} { // A few atoms carry what the scaling has learned of the labels.
		claimed := 0.0
		for draw := range uint64(draws) {
			for i, place := range rand.New(rand.NewPCG(draw, 1)).Perm(200) {
				noise.Labels[i] = fmt.Sprint(place % 2)
			}
			seen, unseen, _ := noise.Split(0.7, 0)
			model := fit(t, seen, train.Config{
				Scaling: features.RelevanceUnit, Mode: train.Shared, Atoms: 60, Sparsity: sparsity, KSVDIterations: 1,
				Update: train.Update{Iterations: 1}, Classifier: train.Classifier{Kind: train.RBF, C: 16, RelativeGamma: 0.25},
			})
			claimed += confidence(t, model, unseen) / draws
		}
		if claimed > 0.6 {
			t.Errorf("with %d atoms, a guess claims %.2f", sparsity, claimed)
		}
	}
}

func TestAnOldModelGivesScoresAndSaysWhyNoMore(t *testing.T) {
	for _, kind := range []string{"linear", "rbf", "knn"} {
		model, err := train.Load("testdata/v1-" + kind + ".itdl")
		if err != nil {
			t.Fatal(err)
		}
		if _, err := model.Scores(t.Context(), digitRows(0, 5).X); err != nil {
			t.Error(err)
		}
		_, err = model.Probabilities(t.Context(), digitRows(0, 5).X)
		wantError(t, err, "did not calibrate")
	}
}

func TestClassWeightsFindTheRareClass(t *testing.T) {
	random, data := rand.New(rand.NewPCG(2, 2)), blobs(1200, 3, "ok")
	for i := 0; i < 1200; i += 30 {
		data.Labels[i], data.X.RawRowView(i)[1] = "fault", 0.9+random.NormFloat64()
	}
	training, test, _ := data.Split(0.5, 0)
	config := train.Config{Mode: train.Shared, Update: train.Update{Iterations: 1}}
	plain := fit(t, training, config)
	if e := evaluate(t, plain, test); e.BalancedAccuracy != 0.5 || e.Accuracy < 0.95 || !strings.Contains(fmt.Sprint(plain.Notes()), `only ever named the class "ok"`) {
		t.Errorf("unweighted: %+v, with the notes %q", e, plain.Notes())
	}
	config.Classifier.ClassWeight = train.Balanced
	if e := evaluate(t, fit(t, training, config), test); e.BalancedAccuracy < 0.6 {
		t.Errorf("balanced: %+v", e)
	}
}

// The labels are drawn at random. But a subject's samples coincide, and an image is close to its copies,
// so validation that parted them would find a narrow kernel or one neighbour nearly perfect.
func TestGroupsAndCopiesStayTogetherInsideTraining(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	images := digitRows(0, 60)
	for i := range images.Labels {
		images.Labels[i] = fmt.Sprint(random.IntN(2))
	}
	var rows []int
	var names []string
	for i := range 240 {
		rows = append(rows, i%60)
		names = append(names, fmt.Sprint(i%60))
	}
	subjects := images.Subset(rows)
	subjects.Groups = names

	for _, data := range []*dataset.Set{subjects, images} {
		config := train.Config{
			Augment: data == images, Mode: train.Shared, Sparsity: 20,
			Update: train.Update{Iterations: 1}, Classifier: train.Classifier{Kind: "group-spy"},
		}
		spiedGroups = nil
		model := fit(t, data, config)
		if claimed := confidence(t, model, digitRows(100, 300)); claimed > 0.65 {
			t.Errorf("with warps %v, it claims %.2f", config.Augment, claimed)
		}
		if groups := slices.Compact(slices.Sorted(slices.Values(spiedGroups))); len(groups) != 60 {
			t.Errorf("with warps %v, the classifier got %d rows in %d groups, not 60", config.Augment, len(spiedGroups), len(groups))
		}
	}
}

// spiedGroups are those of the first fit of the classifier group-spy, which is otherwise one nearest neighbour.
var spiedGroups []int

func init() {
	spy := func(ctx context.Context, p classifiers.Problem, s classifiers.Settings) (*classifiers.Model, error) {
		if spiedGroups == nil {
			spiedGroups = p.Groups
		}
		s.Neighbors = 1
		return classifiers.KNN().Fit(ctx, p, s)
	}
	classifiers.Register(classifiers.New("group-spy", spy))
}

func TestWarpsNeedImagesAndAreNotCounted(t *testing.T) {
	config := train.Config{Mode: train.Shared, Sparsity: 20, Augment: true, Update: train.Update{Iterations: 1}, Classifier: train.Classifier{Kind: train.RBF}}
	model := fit(t, digitRows(0, 40), config)
	if counts := model.Counts(); counts[0] > 10 || evaluate(t, model, digitRows(40, 400)).Accuracy < 0.75 {
		t.Errorf("counts %v", counts)
	}
	_, err := train.Fit(t.Context(), blobs(30, 4, "a", "b"), train.Config{Augment: true})
	wantError(t, err, "--image-size")
}
