package paper

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/sparse"
	"github.com/itdl-go/itdl/train"
)

// contest is a row of the table: the best of its methods by validation.
type contest struct {
	row     string
	methods []method
}

// baselines are the rivals that need no ITDL.
func baselines() []contest {
	var dksvd, lcksvd []method
	for _, weight := range []float64{0.05, 0.5, 5} {
		dksvd, lcksvd = append(dksvd, labelKSVD(sparse.DKSVD, weight)), append(lcksvd, labelKSVD(sparse.LCKSVD, weight))
	}
	return []contest{
		{"linear-svm", []method{plain(train.Linear)}},
		{"knn", []method{plain(train.KNN)}},
		{"gaussian-svm", []method{plain(train.RBF)}},
		{"ksvd-svm", []method{ksvdSVM(paperSparsity), ksvdSVM(10), ksvdSVM(3)}},
		{"dksvd", dksvd},
		{"lcksvd", lcksvd},
	}
}

// An encoder maps signals to a classifier's input.
type encoder func(ctx context.Context, x *mat.Dense) (*mat.Dense, error)

// classifyCodes fits a classifier on the encoded signals. It validates its own settings.
func classifyCodes(ctx context.Context, data *lesson, kind train.ClassifierKind, encode encoder) (*predictor, error) {
	codes, err := encode(ctx, data.x)
	if err != nil {
		return nil, err
	}
	model, err := classify.Fit(ctx, codes, data.labels, classify.Settings{Kind: string(kind), Seed: data.seed})
	if err != nil {
		return nil, err
	}
	predict := func(ctx context.Context, x *mat.Dense) ([]int, error) {
		codes, err := encode(ctx, x)
		if err != nil {
			return nil, err
		}
		return model.Predict(ctx, codes)
	}
	return &predictor{predict, codes.RawMatrix().Cols, describeClassifier(train.Classifier{C: model.C, Gamma: model.Gamma, Neighbors: model.Neighbors})}, nil
}

func describeClassifier(c train.Classifier) string {
	switch {
	case c.Neighbors > 0:
		return fmt.Sprintf("k=%d", c.Neighbors)
	case c.Gamma > 0:
		return fmt.Sprintf("C=%.3g gamma=%.3g", c.C, c.Gamma)
	default:
		return fmt.Sprintf("C=%.3g", c.C)
	}
}

// plain is a classifier on the signals themselves.
func plain(kind train.ClassifierKind) method {
	return method{"plain " + string(kind), func(ctx context.Context, data *lesson) (*predictor, error) {
		return classifyCodes(ctx, data, kind, func(_ context.Context, x *mat.Dense) (*mat.Dense, error) { return x, nil })
	}}
}

// principal is a classifier on the leading principal components.
func principal(components int, kind train.ClassifierKind) method {
	return method{fmt.Sprintf("pca:%d %s", components, kind), func(ctx context.Context, data *lesson) (*predictor, error) {
		spec, err := features.Parse(fmt.Sprintf("pca:%d", min(components, len(data.labels)-1, data.width())))
		if err != nil {
			return nil, err
		}
		pipeline, _, err := features.Fit(ctx, spec, data.x, features.Settings{Seed: data.seed})
		if err != nil {
			return nil, err
		}
		return classifyCodes(ctx, data, kind, func(ctx context.Context, x *mat.Dense) (*mat.Dense, error) { return pipeline.Transform(ctx, x) })
	}}
}

// pursuit encodes by OMP.
func pursuit(atoms *mat.Dense, sparsity int) encoder {
	return func(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
		codes, err := sparse.OMP(ctx, x, atoms, sparsity)
		if err != nil {
			return nil, err
		}
		return mat.DenseCopyOf(codes), nil
	}
}

// ksvdSVM is a linear SVM on the OMP codes of the whole K-SVD dictionary.
func ksvdSVM(sparsity int) method {
	return method{fmt.Sprintf("T=%d", sparsity), func(ctx context.Context, data *lesson) (*predictor, error) {
		settings := data.ksvdSettings()
		settings.Sparsity = min(settings.Sparsity, sparsity)
		result, err := sparse.KSVD(ctx, data.x, settings)
		if err != nil {
			return nil, err
		}
		return classifyCodes(ctx, data, train.Linear, pursuit(result.Atoms, settings.Sparsity))
	}}
}

// labelKSVD is D-KSVD or LC-KSVD with the classifier that it learns. Each label term has the given energy, relative to a signal's.
func labelKSVD(kind sparse.LabelMethod, weight float64) method {
	return method{fmt.Sprintf("weight=%g", weight), func(ctx context.Context, data *lesson) (*predictor, error) {
		settings := sparse.LabelSettings{Settings: data.ksvdSettings(), Method: kind, Classification: weight}
		settings.Consistency = weight * float64(len(data.classes)) / float64(settings.Atoms)
		result, err := sparse.LabelKSVD(ctx, data.x, data.labels, settings)
		if err != nil {
			return nil, err
		}
		predict := func(ctx context.Context, x *mat.Dense) ([]int, error) {
			codes, err := pursuit(result.Atoms, settings.Sparsity)(ctx, x)
			if err != nil {
				return nil, err
			}
			scores, classes := linalg.Mul(codes, result.Classifier), make([]int, codes.RawMatrix().Rows)
			for i := range classes {
				classes[i] = floats.MaxIdx(scores.RawRowView(i))
			}
			return classes, nil
		}
		return &predictor{predict, settings.Atoms, fmt.Sprintf("T=%d", settings.Sparsity)}, nil
	}}
}
