package paper

import (
	"context"
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/sparse"
)

// The K-SVD dictionary of the paper's tables.
const (
	paperAtoms     = 512
	paperSparsity  = 30
	ksvdIterations = 10
)

// method is a way to learn a classifier. It is never shown the signals that it will be scored on.
type method struct {
	name string
	fit  func(ctx context.Context, data *lesson) (*predictor, error)
}

// predictor is a fitted method.
type predictor struct {
	predict    func(ctx context.Context, x *mat.Dense) ([]int, error)
	dimensions int    // of the classifier's input
	chosen     string // the settings that it found for itself
}

// lesson is signals to learn from, with a dictionary that methods share.
type lesson struct {
	signals
	seed  uint64
	atoms *mat.Dense
}

// limits lowers the sizes of a dictionary to what small data allows.
func (s signals) limits(atoms, sparsity int) (int, int) {
	atoms = min(atoms, len(s.labels))
	return atoms, min(sparsity, atoms, s.width())
}

func (l *lesson) ksvdSettings() sparse.Settings {
	atoms, sparsity := l.limits(paperAtoms, paperSparsity)
	return sparse.Settings{Atoms: atoms, Sparsity: sparsity, Iterations: ksvdIterations, Seed: l.seed}
}

// dictionary runs K-SVD the first time that it is asked.
func (l *lesson) dictionary(ctx context.Context) (*mat.Dense, error) {
	if l.atoms == nil {
		result, err := sparse.KSVD(ctx, l.x, l.ksvdSettings())
		if err != nil {
			return nil, err
		}
		l.atoms = result.Atoms
	}
	return l.atoms, nil
}

// score is a method's result on signals that it did not learn from.
type score struct {
	name       string
	accuracy   float64
	dimensions int
	chosen     string
	seconds    float64
}

func (m method) score(ctx context.Context, data *lesson, unseen signals) (score, error) {
	began := time.Now()
	p, err := m.fit(ctx, data)
	if err != nil {
		return score{}, fmt.Errorf("%s: %w", m.name, err)
	}
	predicted, err := p.predict(ctx, unseen.x)
	if err != nil {
		return score{}, fmt.Errorf("%s: %w", m.name, err)
	}
	return score{m.name, unseen.accuracy(predicted), p.dimensions, p.chosen, time.Since(began).Seconds()}, nil
}

// folds says to deal the rows into count folds, and to hold out the first few in turn.
type folds struct{ count, used int }

// validation is cross-validation inside a training part.
type validation struct {
	lessons []*lesson
	held    []signals
}

func newValidation(training signals, f folds, seed uint64) validation {
	var v validation
	for _, held := range stratify.Folds(training.labels, f.count, seed)[:f.used] {
		v.lessons = append(v.lessons, &lesson{signals: training.pick(stratify.Complement(held, len(training.labels))), seed: seed})
		v.held = append(v.held, training.pick(held))
	}
	return v
}

// score pools the folds. Equal counts of errors give exactly equal accuracies, so ties are true ties.
func (v validation) score(ctx context.Context, m method) (score, error) {
	total := score{name: m.name}
	right, count := 0, 0
	for i, held := range v.held {
		s, err := m.score(ctx, v.lessons[i], held)
		if err != nil {
			return score{}, err
		}
		right, count = right+int(s.accuracy*float64(len(held.labels))+0.5), count+len(held.labels)
		total.dimensions, total.seconds = s.dimensions, total.seconds+s.seconds
	}
	total.accuracy = float64(right) / float64(count)
	return total, nil
}

// choose returns the first of the methods with the best score.
func (v validation) choose(ctx context.Context, methods []method) (method, error) {
	best, highest := methods[0], -1.0
	if len(methods) == 1 {
		return best, nil
	}
	for _, m := range methods {
		s, err := v.score(ctx, m)
		if err != nil {
			return method{}, err
		}
		if s.accuracy > highest {
			best, highest = m, s.accuracy
		}
	}
	return best, nil
}
