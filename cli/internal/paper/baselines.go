package paper

import (
	"context"
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/sparse"
	"github.com/itdl-go/itdl/train"
)

// method is a row of the table. It is scored with the one of its settings that validates best.
type method struct {
	row      string
	settings []compare.Candidate
	features string // that it extracts itself
}

func row(name string, settings ...compare.Candidate) method {
	return method{row: name, settings: settings}
}

// baselines are the rivals that need no ITDL. The suffix ends their rows' names.
func baselines(suffix string) []method {
	return []method{
		row("linear-svm"+suffix, plain(train.Linear)),
		row("knn"+suffix, plain(train.KNN)),
		row("gaussian-svm"+suffix, plain(train.RBF)),
		row("ksvd-svm"+suffix, ksvdSVM(30), ksvdSVM(10), ksvdSVM(3)),
		row("dksvd"+suffix, labelKSVD(sparse.DKSVD, 0.05), labelKSVD(sparse.DKSVD, 0.5), labelKSVD(sparse.DKSVD, 5)),
		row("lcksvd"+suffix, labelKSVD(sparse.LCKSVD, 0.05), labelKSVD(sparse.LCKSVD, 0.5),
			labelKSVD(sparse.LCKSVD, 5)),
	}
}

func plainConfig(kind train.ClassifierKind) train.Config {
	return train.Config{Scaling: features.Unscaled, Classifier: train.Classifier{Kind: kind}}
}

// plain is a classifier on the signals themselves.
func plain(kind train.ClassifierKind) compare.Candidate {
	return compare.Candidate{Name: "plain " + string(kind), Method: compare.Plain(plainConfig(kind))}
}

// principal is a classifier on the leading principal components.
func principal(components int, kind train.ClassifierKind) compare.Candidate {
	name := fmt.Sprintf("pca:%d %s", components, kind)
	return compare.Candidate{
		Name: name,
		Method: func(ctx context.Context, trial *train.Trial, seed uint64) (_ *train.Answer, err error) {
			signals, width := trial.Training.X.Dims()
			config := plainConfig(kind)
			config.Features, err = features.Parse(fmt.Sprintf("pca:%d", min(components, signals-1, width)))
			if err != nil {
				return nil, err
			}
			return compare.Plain(config)(ctx, trial, seed)
		},
	}
}

// ksvdSettings are those of the paper's dictionary, at the given sparsity.
func ksvdSettings(signals *mat.Dense, sparsity int, seed uint64) sparse.Settings {
	count, width := signals.Dims()
	atoms, sparsity := withinData(train.Paper().Atoms, sparsity, count, width)
	return sparse.Settings{Atoms: atoms, Sparsity: sparsity, Seed: seed}
}

// timed gives an answer the time of all its method's work.
func timed(name string, method compare.Method) compare.Candidate {
	return compare.Candidate{
		Name: name,
		Method: func(ctx context.Context, trial *train.Trial, seed uint64) (*train.Answer, error) {
			began := time.Now()
			answer, err := method(ctx, trial, seed)
			if err == nil {
				answer.Seconds = time.Since(began).Seconds()
			}
			return answer, err
		},
	}
}

// ksvdSVM is a linear SVM on the OMP codes of the whole K-SVD dictionary.
func ksvdSVM(sparsity int) compare.Candidate {
	return timed(fmt.Sprintf("T=%d", sparsity), func(
		ctx context.Context, trial *train.Trial, seed uint64,
	) (*train.Answer, error) {
		settings := ksvdSettings(trial.Training.X, sparsity, seed)
		result, err := sparse.KSVD(ctx, trial.Training.X, settings)
		if err != nil {
			return nil, err
		}
		var codes [2]*mat.Dense
		for i, signals := range []mat.Matrix{trial.Training.X, trial.Held} {
			coded, err := sparse.OMP(ctx, signals, result.Atoms, settings.Sparsity)
			if err != nil {
				return nil, err
			}
			codes[i] = mat.DenseCopyOf(coded)
		}
		return plain(train.Linear).Method(ctx,
			&train.Trial{Training: &dataset.Set{X: codes[0], Labels: trial.Training.Labels}, Held: codes[1]}, seed)
	})
}

// labelKSVD is D-KSVD or LC-KSVD with the classifier that it learns.
// Each label term has the given energy, relative to a signal's.
func labelKSVD(kind sparse.LabelMethod, weight float64) compare.Candidate {
	return timed(fmt.Sprintf("weight=%g", weight), func(
		ctx context.Context, trial *train.Trial, seed uint64,
	) (*train.Answer, error) {
		classes, labels := trial.Training.Classes()
		settings := sparse.LabelSettings{
			Settings:       ksvdSettings(trial.Training.X, train.Paper().Sparsity, seed),
			Method:         kind,
			Classification: weight,
		}
		settings.Consistency = weight * float64(len(classes)) / float64(settings.Atoms)
		result, err := sparse.LabelKSVD(ctx, trial.Training.X, labels, settings)
		if err != nil {
			return nil, err
		}
		codes, err := sparse.OMP(ctx, trial.Held, result.Atoms, settings.Sparsity)
		if err != nil {
			return nil, err
		}
		return &train.Answer{
			Predicted:  stratify.Pick(classes, classify.Winners(linalg.Mul(codes, result.Classifier))),
			Dimensions: settings.Atoms,
		}, nil
	})
}
