// Package classify fits the classifiers that run on codes: SVMs with a linear, Gaussian or
// histogram-intersection kernel, and nearest neighbours.
// Settings left at zero are chosen on the training rows alone.
package classify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// The kinds of classifier.
const (
	Linear       = "linear"
	RBF          = "rbf"
	KNN          = "knn"
	Intersection = "intersection"
)

// maxSquaredNorm keeps sums of products of rows far from overflow.
const maxSquaredNorm = 1e200

// Settings configure Fit. A kind ignores the fields that it has no use for.
type Settings struct {
	Kind          string  // Linear (the default), RBF, Intersection or KNN
	C             float64 // an SVM's cost of error; 0: by validation
	Gamma         float64 // γ in the kernel exp(−γ‖x − x′‖²); 0: by validation
	RelativeGamma float64 // γ times the rows' total variance, in place of Gamma
	Neighbors     int     // 0: by leaving one out
	Balanced      bool    // errors count inversely to their class's size
	Unbounded     bool    // a kernel SVM is exact however long that takes
	Classes       int     // their number, if it is more than the labels show
	// Groups optionally gives each row a number. Rows that share one, such as shifted
	// copies of an image, never straddle a validation split.
	Groups   []int
	Seed     uint64                // draws the validation rows
	Progress func(done, total int) // optional; calls never overlap, and the last has done = total
}

// Check refuses settings that suit no data.
func (s Settings) Check() error {
	switch {
	case !slices.Contains([]string{"", Linear, RBF, Intersection, KNN}, s.Kind):
		return unknownKind(s.Kind)
	case s.C != 0 && !inRange(s.C):
		return fmt.Errorf("the classifier's C is %v: "+
			"give a positive number from 1e-100 to 1e100, or 0 to have it chosen", s.C)
	case s.Gamma != 0 && !inRange(s.Gamma):
		return fmt.Errorf("the classifier's gamma is %v: "+
			"give a positive number from 1e-100 to 1e100, or 0 to have it chosen", s.Gamma)
	case s.RelativeGamma != 0 && !inRange(s.RelativeGamma):
		return fmt.Errorf("the classifier's relative gamma is %v: give a positive number from 1e-100 to 1e100",
			s.RelativeGamma)
	case s.Neighbors < 0:
		return fmt.Errorf("the number of neighbors is %d: give a positive number, or 0 to have it chosen", s.Neighbors)
	}
	return nil
}

func inRange(v float64) bool { return v >= 1e-100 && v <= 1e100 }

func unknownKind(kind string) error {
	return fmt.Errorf("unknown classifier %q: choose %s, %s, %s or %s", kind, Linear, RBF, Intersection, KNN)
}

// Fit trains a classifier on the rows of x, whose labels are class numbers from 0.
func Fit(ctx context.Context, x *mat.Dense, labels []int, settings Settings) (*Model, error) {
	if err := settings.Check(); err != nil {
		return nil, err
	}
	data, err := newSamples(x, labels, settings.Groups)
	if err != nil {
		return nil, err
	}
	data.classes = max(data.classes, settings.Classes)
	data.weights = ClassWeights(labels, data.classes, settings.Balanced)
	fit := fitLinear
	switch settings.Kind {
	case RBF, Intersection:
		fit = fitRBF
	case KNN:
		fit = fitKNN
	}
	model, err := fit(ctx, data, settings)
	if err != nil {
		return nil, err
	}
	if err := model.Validate(data.features(), data.classes); err != nil {
		return nil, fmt.Errorf("training overflowed, so scale the data or lower C: %w", err)
	}
	return model, nil
}

// samples are labelled rows.
type samples struct {
	x       *mat.Dense
	labels  []int
	groups  []int // nil if each row stands alone
	classes int
	weights []float64 // of an error in each class
}

// ClassWeights are all 1, or if balanced N/(p·N_c), which gives each class the same total.
func ClassWeights(labels []int, classes int, balanced bool) []float64 {
	weights := slices.Repeat([]float64{1}, classes)
	for class, rows := range stratify.Members(labels) {
		if balanced && len(rows) > 0 {
			weights[class] = float64(len(labels)) / float64(classes*len(rows))
		}
	}
	return weights
}

func newSamples(x *mat.Dense, labels, groups []int) (samples, error) {
	x, err := checkedRows(x)
	if err != nil {
		return samples{}, err
	}
	switch rows, _ := x.Dims(); {
	case len(labels) != rows:
		return samples{}, fmt.Errorf("the classifier has %d rows but %d labels", rows, len(labels))
	case groups != nil && len(groups) != rows:
		return samples{}, fmt.Errorf("the classifier has %d rows but %d group numbers", rows, len(groups))
	case slices.Min(labels) < 0:
		return samples{}, fmt.Errorf("the classifier's labels count from 0, but one is %d", slices.Min(labels))
	case slices.Min(labels) == slices.Max(labels):
		return samples{}, errors.New("the classifier needs rows of at least two classes")
	}
	classes := slices.Max(labels) + 1
	return samples{x, labels, groups, classes, ClassWeights(labels, classes, false)}, nil
}

func checkedRows(x *mat.Dense) (*mat.Dense, error) {
	x, err := linalg.Checked("the classifier's input", x)
	if err != nil {
		return nil, err
	}
	for i, norm := range linalg.SquaredNorms(x) {
		if norm > maxSquaredNorm {
			return nil, fmt.Errorf("the classifier's input: row %d is longer than 1e100, so scale the data", i+1)
		}
	}
	return x, nil
}

func (s samples) features() int { return s.x.RawMatrix().Cols }

// variance is the rows' total variance, or 1 if they are as good as equal.
func (s samples) variance() float64 {
	if spread := linalg.Spread(s.x); spread > 1e-100 {
		return spread * spread
	}
	return 1
}
