package train

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/sparse"
)

// dictionary is the K atoms to select from.
type dictionary struct{ Atoms store.Matrix }

func (d dictionary) Bytes() int64 { return memory.Floats(d.Atoms.Dims()) }

// dictionarySamples is the most signals that K-SVD and selection look at.
func (c Config) dictionarySamples() int { return max(10_000, 4*c.Atoms) }

func learnDictionary(ctx context.Context, j *job, signals *samples) (dictionary, error) {
	if j.Init.readsLabels() {
		signals = signals.labeled()
	}
	if most := j.dictionarySamples(); signals.count() > most {
		j.note(fmt.Sprintf("the dictionary is learned and selected on a stratified subset of %d of the %d samples",
			most, signals.count()))
	}
	atoms, err := initialAtoms(ctx, j, signals.atMost(j.dictionarySamples(), j.Seed))
	if err != nil {
		return dictionary{}, fmt.Errorf("initial dictionary: %w", err)
	}
	return dictionary{store.Matrix{Dense: atoms}}, nil
}

func initialAtoms(ctx context.Context, j *job, signals *samples) (*mat.Dense, error) {
	settings := sparse.Settings{
		Atoms: j.Atoms, Sparsity: min(j.Sparsity, signals.features()), Iterations: j.KSVDIterations,
		Seed: j.Seed, Progress: j.progress.set,
	}
	switch j.Init {
	case InitGiven:
		return unitAtoms(j.InitialAtoms)
	case InitSamples:
		return sparse.SampleAtoms(signals.x, j.Atoms, j.Seed)
	case InitNoise:
		return sparse.NoiseAtoms(j.Atoms, signals.features(), j.Seed)
	case InitKSVD:
		result, err := sparse.KSVD(ctx, signals.x, settings)
		if err != nil {
			return nil, err
		}
		return result.Atoms, nil
	case InitFDDL:
		result, err := sparse.FDDL(ctx, signals.x, signals.labels, sparse.FDDLSettings{Settings: settings})
		if err != nil {
			return nil, err
		}
		return result.Atoms, nil
	default:
		method := map[Init]sparse.LabelMethod{InitDKSVD: sparse.DKSVD, InitLCKSVD: sparse.LCKSVD}[j.Init]
		labelSettings := sparse.LabelSettings{Settings: settings, Method: method}
		result, err := sparse.LabelKSVD(ctx, signals.x, signals.labels, labelSettings)
		if err != nil {
			return nil, err
		}
		return result.Atoms, nil
	}
}

func unitAtoms(given mat.Matrix) (*mat.Dense, error) {
	atoms := mat.DenseCopyOf(given)
	for i := range atoms.RawMatrix().Rows {
		if linalg.Normalize(atoms.RawRowView(i)) == 0 {
			return nil, fmt.Errorf("atom %d of --init is zero", i+1)
		}
	}
	return atoms, nil
}
