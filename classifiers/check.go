package classifiers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// Check holds a classifier to the rules that training relies on, and reports each one that it breaks. It must
//
//   - tell well-separated classes apart, with a finite score for each class;
//   - leave the codes and the labels unchanged;
//   - give the same machine for the same seed;
//   - score a code the same whichever others come with it;
//   - give the same scores after it is saved and loaded;
//   - take a constant column, repeated rows and a class of one;
//   - ignore rotations, if its [Properties] say so.
//
// The built-in classifiers pass the same check.
func Check(classifier Classifier) error {
	random := rand.New(rand.NewPCG(1, 1))
	t := trial{classifier: classifier, problem: clusters(60, 6, random), held: clusters(45, 6, random)}
	var err error
	t.model, t.scores, err = t.fitAndScore(t.problem, t.held.X)
	if err != nil {
		return err
	}
	var broken []error
	rules := []func() error{
		t.learns, t.leavesInputs, t.repeats, t.scoresRowsAlone, t.saves, t.takesAwkwardData, t.rotates,
	}
	for _, rule := range rules {
		if err := rule(); err != nil {
			broken = append(broken, fmt.Errorf("classifier %q: %w", classifier.Name(), err))
		}
	}
	return errors.Join(broken...)
}

// trial is a classifier's answer to one problem.
type trial struct {
	classifier    Classifier
	problem, held Problem
	model         *Model
	scores        *mat.Dense
}

// clusters draws three classes of unit noise, each moved so far along an axis of its own.
// The sizes are unequal, so that a swapped shape shows.
func clusters(rows int, distance float64, random *rand.Rand) Problem {
	const features, classes = 5, 3
	p := Problem{X: mat.NewDense(rows, features, nil)}
	p.X.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, p.X)
	for i := range rows {
		p.Labels = append(p.Labels, i%classes)
		p.X.RawRowView(i)[i%classes] += distance
	}
	return p
}

// fitAndScore hands the classifier copies, so that one which overwrites its input breaks only that rule.
func (t trial) fitAndScore(problem Problem, held *mat.Dense) (*Model, *mat.Dense, error) {
	model, err := t.classifier.Fit(context.Background(), problem.clone(), Settings{})
	if err != nil {
		return nil, nil, err
	}
	scores, err := model.Scores(context.Background(), mat.DenseCopyOf(held))
	return model, scores, err
}

func (p Problem) clone() Problem {
	return Problem{X: mat.DenseCopyOf(p.X), Labels: slices.Clone(p.Labels)}
}

func (t trial) learns() error {
	if accuracy := classify.Accuracy(classify.Winners(t.scores), t.held.Labels, false); accuracy < 0.9 {
		return fmt.Errorf("it gets %.0f%% of well-separated classes right; "+
			"the predicted class needs the largest score", 100*accuracy)
	}
	return nil
}

func (t trial) leavesInputs() error {
	problem, held := t.problem.clone(), t.held.clone()
	model, err := t.classifier.Fit(context.Background(), problem, Settings{})
	if err != nil {
		return err
	}
	if _, err := model.Scores(context.Background(), held.X); err != nil {
		return err
	}
	if !mat.Equal(problem.X, t.problem.X) || !slices.Equal(problem.Labels, t.problem.Labels) ||
		!mat.Equal(held.X, t.held.X) {
		return errors.New("it changes the codes or the labels that it is given; work on a copy")
	}
	return nil
}

func (t trial) repeats() error {
	_, again, err := t.fitAndScore(t.problem, t.held.X)
	if err == nil && !mat.Equal(again, t.scores) {
		return errors.New("two fits with one seed differ; draw from Settings.Seed, and do not range over a map")
	}
	return err
}

func (t trial) scoresRowsAlone() error {
	rows := []int{7, 1, 4}
	few, err := t.model.Scores(context.Background(), linalg.Rows(t.held.X, rows))
	if err == nil && graph.RelativeError(few, linalg.Rows(t.scores, rows)) > 1e-9 {
		return errors.New("a code's scores depend on the other codes that are scored with it")
	}
	return err
}

func (t trial) saves() error {
	text, err := json.Marshal(t.model.machine)
	if err != nil {
		return fmt.Errorf("it cannot be saved as JSON: %w", err)
	}
	loaded := *t.model
	loaded.machine, err = t.classifier.decode(text)
	if err != nil {
		return fmt.Errorf("it cannot be loaded from its JSON: %w", err)
	}
	scores, err := loaded.Scores(context.Background(), mat.DenseCopyOf(t.held.X))
	if err != nil || !mat.Equal(scores, t.scores) {
		return errors.New("it scores differently once saved and loaded; keep its state in exported fields, " +
			"with Matrix for a matrix")
	}
	return nil
}

func (t trial) takesAwkwardData() error {
	rows := []int{0, 0, 0, 3, 1, 1, 4, 2}
	awkward := Problem{X: linalg.Rows(t.problem.X, rows), Labels: stratify.Pick(t.problem.Labels, rows)}
	awkward.X.SetCol(4, slices.Repeat([]float64{1}, len(rows)))
	if _, _, err := t.fitAndScore(awkward, t.held.X); err != nil {
		return fmt.Errorf("with a constant column, repeated rows and a class of one: %w", err)
	}
	return nil
}

func (t trial) rotates() error {
	if !t.classifier.properties.IgnoresRotations {
		return nil
	}
	random := rand.New(rand.NewPCG(2, 2))
	// They overlap, so that the scores are not all extreme.
	problem, held := clusters(60, 3, random), clusters(45, 3, random)
	_, features := problem.X.Dims()
	rotation := linalg.Orthonormalize(clusters(features, 0, random).X)
	_, want, err := t.fitAndScore(problem, held.X)
	if err != nil {
		return err
	}
	problem.X = linalg.Mul(problem.X, rotation)
	_, got, err := t.fitAndScore(problem, linalg.Mul(held.X, rotation))
	if err == nil && graph.RelativeError(got, want) > 0.01 { // An iterative solver may stop at another point.
		return errors.New("its scores change when the codes are rotated, so it must not declare IgnoresRotations")
	}
	return err
}
