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
type dictionary struct {
	Atoms   store.Matrix // nil for an encoder of images that asks for no dictionary
	Learned learned      // such an encoder's matrices, as they are without a selection
}

func (d dictionary) Bytes() int64 { return bytesOf(d.Atoms) + memory.Floats(d.Learned.entries()) }

func bytesOf(m store.Matrix) int64 {
	if m.Dense == nil {
		return 0
	}
	return memory.Floats(m.Dims())
}

// dictionarySamples is the most signals that K-SVD and selection look at.
func (c Config) dictionarySamples() int { return max(10_000, 4*c.Atoms) }

func learnDictionary(ctx context.Context, j *job, signals *samples) (dictionary, error) {
	if j.learnsFromPatches() {
		return learnLayers(ctx, j, signals)
	}
	if j.Init.readsLabels() {
		signals = signals.labeled()
	}
	if most := j.dictionarySamples(); signals.count() > most {
		j.note(fmt.Sprintf("the dictionary is learned and selected on a stratified subset of %d of the %d samples",
			most, signals.count()))
	}
	atoms, err := initialAtoms(ctx, j.Config, signals.atMost(j.dictionarySamples(), j.Seed), j.progress.set)
	if err != nil {
		return dictionary{}, fmt.Errorf("initial dictionary: %w", err)
	}
	return dictionary{Atoms: store.Matrix{Dense: atoms}}, nil
}

func initialAtoms(ctx context.Context, c Config, signals *samples, progress func(done, total int)) (*mat.Dense, error) {
	settings := sparse.Settings{
		Atoms: c.Atoms, Sparsity: min(c.Sparsity, signals.features()), Iterations: c.KSVDIterations,
		Seed: c.Seed, Progress: progress,
	}
	switch c.Init {
	case InitGiven:
		return unitAtoms(c.InitialAtoms)
	case InitSamples:
		return sparse.SampleAtoms(signals.x, c.Atoms, c.Seed)
	case InitNoise:
		return sparse.NoiseAtoms(c.Atoms, signals.features(), c.Seed)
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
		method := map[Init]sparse.LabelMethod{InitDKSVD: sparse.DKSVD, InitLCKSVD: sparse.LCKSVD}[c.Init]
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
