package sparse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// LabelMethod is a way to bring labels into K-SVD.
type LabelMethod int

const (
	// LCKSVD is label-consistent K-SVD: the atoms are dealt evenly to the classes,
	// and a signal's code should both point to its class's atoms and predict its class.
	LCKSVD LabelMethod = iota
	// DKSVD is discriminative K-SVD: a signal's code should predict its class.
	DKSVD
)

// LabelSettings controls LabelKSVD. The zero value works.
type LabelSettings struct {
	// Settings serves both the start and the joint stage. The default of Atoms is at
	// least the number of classes. Progress counts the iterations of both stages.
	Settings
	// Method is LCKSVD or DKSVD. Default: LCKSVD.
	Method LabelMethod
	// Consistency is α, which DKSVD ignores. Default: 0.05 over the atoms that a class has on average.
	Consistency float64
	// Classification is β. Default: 0.05.
	Classification float64
}

// LabelResult is a dictionary and the classifier that was learned with it.
type LabelResult struct {
	// Result has the signal part of the atoms, and the RMSE of the joint stage, labels included.
	Result
	// Classifier is W, atoms × classes.
	// A signal with the OMP code x on Atoms gets the class of the largest entry of x·W.
	Classifier *mat.Dense
}

// LabelKSVD learns atoms D and a linear classifier W together. Labels are class
// numbers from 0. For sparse codes X it reduces
//
//	‖Y − X·D‖² + e·α‖Q − X·A‖² + e·β‖H − X·W‖²,
//
// where e is the signals' mean squared length, H holds one-hot labels and Q marks
// the atoms of each signal's class. That is KSVD on signals stacked with their targets.
//
// Unless Initial is given, D starts from KSVD: of each class apart for LCKSVD,
// and of all the signals for DKSVD. A and W start from ridge regression.
func LabelKSVD(ctx context.Context, signals mat.Matrix, labels []int, settings LabelSettings) (*LabelResult, error) {
	y, err := trainingSignals(signals)
	if err != nil {
		return nil, err
	}
	members, err := classMembers(labels, y.RawMatrix().Rows)
	if err != nil {
		return nil, err
	}
	settings, err = settings.withDefaults(y, len(members))
	if err != nil {
		return nil, err
	}
	atoms, err := settings.start(ctx, y, members)
	if err != nil {
		return nil, err
	}
	codes, err := encode(ctx, y, atoms, settings.Sparsity)
	if err != nil {
		return nil, err
	}
	classifier, err := ridgeClassifier(codes, labels, len(members))
	if err != nil {
		return nil, err
	}

	rows, features := y.Dims()
	scales := settings.targetScales(y, len(members))
	stacked := mat.NewDense(rows, features+len(members), nil)
	stacked.Copy(y)
	for i, class := range labels {
		stacked.Set(i, features+class, scales[class])
	}
	initial := mat.NewDense(settings.Atoms, features+len(members), nil)
	initial.Copy(atoms)
	for k := range settings.Atoms {
		floats.MulTo(initial.RawRowView(k)[features:], classifier.RawRowView(k), scales)
	}
	joint := settings.stage(1)
	joint.Initial = initial
	learned, err := KSVD(ctx, stacked, joint)
	if err != nil {
		return nil, err
	}

	for k := range settings.Atoms {
		row, weights := learned.Atoms.RawRowView(k), classifier.RawRowView(k)
		// An atom with no signal part left cannot be picked, so it keeps its start.
		if length := linalg.Normalize(row[:features]); length > 1e-8 {
			atoms.SetRow(k, row[:features])
			floats.Scale(1/length, floats.DivTo(weights, row[features:], scales))
		}
	}
	return &LabelResult{Result{atoms, learned.RMSE}, classifier}, nil
}

func classMembers(labels []int, rows int) ([][]int, error) {
	if len(labels) != rows {
		return nil, fmt.Errorf("sparse: %d labels for %d signals", len(labels), rows)
	}
	if i := slices.IndexFunc(labels, func(label int) bool { return label < 0 || label >= rows }); i >= 0 {
		return nil, fmt.Errorf("sparse: signal %d has the label %d; number the classes from 0, without gaps",
			i+1, labels[i])
	}
	members := stratify.Members(labels)
	if class := slices.IndexFunc(members, func(rows []int) bool { return len(rows) == 0 }); class >= 0 {
		return nil, fmt.Errorf("sparse: no signal has the label %d; number the classes from 0, without gaps", class)
	}
	return members, nil
}

func (s LabelSettings) withDefaults(signals *mat.Dense, classes int) (LabelSettings, error) {
	automatic := s.Atoms == 0 && s.Initial == nil
	var err error
	s.Settings, err = s.Settings.withDefaults(signals)
	if err != nil {
		return s, err
	}
	if automatic {
		s.Atoms = max(s.Atoms, classes)
	}
	s.Consistency = cmp.Or(s.Consistency, 0.05*float64(classes)/float64(s.Atoms))
	s.Classification = cmp.Or(s.Classification, 0.05)
	switch {
	case s.Method != LCKSVD && s.Method != DKSVD:
		return s, fmt.Errorf("sparse: unknown label method %d", s.Method)
	case s.Method == LCKSVD && s.Atoms < classes:
		return s, fmt.Errorf("sparse: LC-KSVD needs an atom for each of the %d classes, but has %d", classes, s.Atoms)
	case s.Consistency < 0 || s.Classification < 0 || !linalg.IsFinite(s.Consistency+s.Classification):
		return s, fmt.Errorf("sparse: consistency is %g and classification %g; both must be positive and finite",
			s.Consistency, s.Classification)
	}
	return s, nil
}

// stage returns the settings of the start (0) or the joint stage (1), whose Progress counts on from the one before.
func (s LabelSettings) stage(index int) Settings {
	stage := s.Settings
	if s.Progress != nil && s.Initial == nil {
		stage.Progress = func(done, total int) { s.Progress(index*total+done, 2*total) }
	}
	return stage
}

// firstAtom is where a class's atoms begin.
func (s LabelSettings) firstAtom(class, classes int) int { return class * s.Atoms / classes }

// start returns the atoms that the joint stage begins with.
func (s LabelSettings) start(ctx context.Context, signals *mat.Dense, members [][]int) (*mat.Dense, error) {
	if s.Initial != nil {
		return s.initialAtoms(signals)
	}
	stage := s.stage(0)
	if s.Method == DKSVD {
		learned, err := KSVD(ctx, signals, stage)
		if err != nil {
			return nil, err
		}
		return learned.Atoms, nil
	}
	atoms := mat.NewDense(s.Atoms, signals.RawMatrix().Cols, nil)
	for class, rows := range members {
		first, end := s.firstAtom(class, len(members)), s.firstAtom(class+1, len(members))
		learned, err := KSVD(ctx, linalg.Rows(signals, rows),
			Settings{Atoms: end - first, Sparsity: s.Sparsity, Iterations: s.Iterations, Seed: s.Seed + uint64(class)})
		if err != nil {
			return nil, fmt.Errorf("class %d: %w", class, err)
		}
		linalg.Slice(atoms, first, end).Copy(learned.Atoms)
		if stage.Progress != nil {
			stage.Progress((class+1)*s.Iterations/len(members), s.Iterations)
		}
	}
	return atoms, nil
}

// targetScales returns the factor of each column of H in the stack. Q only repeats
// a class's column of H once for each of its m atoms, so one column of weight
// α·m + β stands for them all, exactly.
func (s LabelSettings) targetScales(signals *mat.Dense, classes int) []float64 {
	energies := linalg.SquaredNorms(signals)
	energy := floats.Sum(energies) / float64(len(energies))
	scales := make([]float64, classes)
	for class := range scales {
		weight := s.Classification
		if s.Method == LCKSVD {
			weight += s.Consistency * float64(s.firstAtom(class+1, classes)-s.firstAtom(class, classes))
		}
		scales[class] = math.Sqrt(energy * weight)
	}
	return scales
}

// ridgeClassifier returns (XᵀX + λI)⁻¹XᵀH, with λ a hundredth of the mean diagonal of XᵀX.
func ridgeClassifier(codes *Codes, labels []int, classes int) (*mat.Dense, error) {
	_, count := codes.Dims()
	gram, sums := make([]float64, count*count), mat.NewDense(count, classes, nil)
	for i, class := range labels {
		atoms, values := codes.Row(i)
		for s, k := range atoms {
			sums.RawRowView(k)[class] += values[s]
			for t, l := range atoms {
				gram[k*count+l] += values[s] * values[t]
			}
		}
	}
	system := mat.NewSymDense(count, gram)
	ridge := 0.01 * system.Trace() / float64(count)
	for k := range count {
		gram[k*count+k] += ridge
	}
	var factor mat.Cholesky
	if !factor.Factorize(system) {
		return nil, errors.New("sparse: the initial atoms are orthogonal to every signal")
	}
	var classifier mat.Dense
	return &classifier, factor.SolveTo(&classifier, sums)
}
