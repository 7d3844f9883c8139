package train

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/sparse"
)

// This file has the dictionary and selection stages of an encoder that learns from patches.
// They answer the requests of its formula, in order.

const (
	// layerImages is how many images give their patches to the dictionaries.
	layerImages = 300
	// selectionImages is the most whose pooled responses selection reads, unless --probes asks for more.
	selectionImages = 600
	// candidatesPerAtom is how many candidates there are for each atom that is kept, if --atoms does not say.
	candidatesPerAtom = 8
)

// layers is an encoder's matrices before the update, as far as they are known.
type layers struct {
	job     *job
	signals *samples
	draw    *samples // that the dictionaries and statistics come from
	values  graph.Learned
}

func newLayers(j *job, signals *samples, values learned) layers {
	return layers{j, signals, signals.atMost(layerImages, j.Seed), values.values()}
}

func (l layers) data(images *samples) graph.Data {
	data := images.data()
	data.Learned = l.values
	data.Seed = l.job.Seed
	return data
}

func (l layers) requests() (graph.Requests, error) {
	return l.job.Encoder.Formula().Requests(l.data(l.draw))
}

// with changes one matrix, and forgets those that the formula makes later. The answers to its choices stay.
func (l layers) with(name string, value *mat.Dense, later []string, choices []graph.Choice) layers {
	l.values = maps.Clone(l.values)
	for _, stale := range later {
		if !slices.ContainsFunc(choices, func(c graph.Choice) bool { return c.Name == stale }) {
			delete(l.values, stale)
		}
	}
	l.values[name] = value
	return l
}

// complete learns the dictionaries that are missing, each on what the earlier ones give, and starts all else.
func (l layers) complete(ctx context.Context) error {
	requests, err := l.requests()
	if err != nil {
		return err
	}
	for _, request := range requests.Dictionaries {
		if l.values[request.Name] != nil {
			continue
		}
		patches, err := l.patchesOf(request)
		if err != nil {
			return err
		}
		l.values[request.Name], err = l.learn(ctx, InitKSVD, patches, request.Atoms)
		if err != nil {
			return err
		}
	}
	started, err := l.job.Encoder.Formula().StartingMatrices(l.data(l.draw))
	maps.Copy(l.values, started)
	return err
}

// patchesOf keeps the statistics that it computes on the way.
func (l layers) patchesOf(request graph.DictionaryRequest) (*mat.Dense, error) {
	patches, started, err := l.job.Encoder.Formula().DictionarySignals(l.data(l.draw), request.Name)
	if err != nil {
		return nil, err
	}
	if linalg.Magnitude(patches) < 1e-30 {
		return nil, configError(fmt.Errorf("the images have no pattern for --encoder %s to learn: "+
			"all their patches are alike", l.job.Encoder.Name()))
	}
	maps.Copy(l.values, started)
	return patches, nil
}

func (l layers) learn(ctx context.Context, source Init, patches *mat.Dense, atoms int) (*mat.Dense, error) {
	if count, _ := patches.Dims(); source.isLearned() && atoms > count {
		return nil, configError(fmt.Errorf("%d atoms are more than the %d patches to learn them from; "+
			"lower --atoms, or the layers of --encoder", atoms, count))
	}
	c := l.job.Config
	c.Init, c.Atoms, c.Sparsity = source, atoms, 1
	return initialAtoms(ctx, c, &samples{x: patches}, nil)
}

// learnLayers learns every dictionary at the size that it keeps, settles the formula's choices with those,
// and learns the first one's candidates.
func learnLayers(ctx context.Context, j *job, signals *samples) (dictionary, error) {
	l := newLayers(j, signals, nil)
	requests, err := l.requests()
	if err != nil {
		return dictionary{}, err
	}
	var candidates *mat.Dense
	if len(requests.Dictionaries) > 0 {
		candidates, err = l.learnFirst(ctx, requests.Dictionaries[0], requests.Selects)
	}
	if err != nil {
		return dictionary{}, err
	}
	if err := l.complete(ctx); err != nil {
		return dictionary{}, err
	}
	for _, choice := range requests.Choices {
		l, err = l.choose(ctx, choice)
		if err != nil {
			return dictionary{}, err
		}
	}
	return dictionary{store.Matrix{Dense: candidates}, newLearned(l.values)}, nil
}

// learnFirst sets the first dictionary as it is without a selection, and returns the candidates for one.
func (l layers) learnFirst(ctx context.Context, first graph.DictionaryRequest, selects bool) (*mat.Dense, error) {
	patches, err := l.patchesOf(first)
	if err != nil {
		return nil, err
	}
	count := l.job.Atoms
	if count == 0 && selects && l.signals.classes > 0 {
		count = min(candidatesPerAtom*first.Atoms, patches.RawMatrix().Rows)
	}
	candidates, err := l.learn(ctx, l.job.Init, patches, max(count, first.Atoms))
	if err != nil {
		return nil, err
	}
	l.values[first.Name] = linalg.Slice(candidates, 0, first.Atoms)
	if count > first.Atoms && l.job.Init == InitKSVD {
		l.values[first.Name], err = l.learn(ctx, InitKSVD, patches, first.Atoms)
	}
	return candidates, err
}

// selectLayers runs ITDS among the first dictionary's candidates, and learns the later ones again on what it chose.
// It then decides whether images are mirrored.
func selectLayers(ctx context.Context, j *job, signals *samples, initial dictionary) (atomSets, error) {
	l := newLayers(j, signals, initial.Learned)
	requests, err := l.requests()
	if err != nil {
		return nil, err
	}
	set := atomSet{Width: signals.image.width, Height: signals.image.height, KeepsOrder: true}
	if len(requests.Dictionaries) > 0 {
		first := requests.Dictionaries[0]
		if initial.Atoms.RawMatrix().Rows > first.Atoms {
			l, err = l.selectIfItPays(ctx, requests, initial.Atoms.Dense, &set)
		}
		set.Selected.Dense = l.values[first.Name]
	}
	if err != nil {
		return nil, err
	}
	set.Learned = newLearned(l.values)
	set.Mirrored, err = l.mirrors(ctx)
	return atomSets{set}, err
}

// selectIfItPays records the selection in the set. Unless --atoms asks for one, it must do better on other images.
func (l layers) selectIfItPays(
	ctx context.Context, requests graph.Requests, candidates *mat.Dense, set *atomSet,
) (layers, error) {
	j, first := l.job, requests.Dictionaries[0]
	isAsked := j.Atoms > 0
	images, others := l.signals.divide(max(selectionImages, 2*j.Probes), !isAsked, j.Seed)
	result, err := l.with(first.Name, candidates, first.Later, requests.Choices).selectAmong(ctx, first, images)
	if err != nil {
		return l, err
	}
	picked := atomSet{Selection: *result}
	selected := l.with(first.Name, linalg.Rows(candidates, picked.origins(first.Atoms)), first.Later, requests.Choices)
	if err := selected.complete(ctx); err != nil {
		return l, err
	}
	if !isAsked {
		pays, err := selected.beats(ctx, l, others)
		if err != nil {
			return l, err
		}
		count, _ := candidates.Dims()
		if !pays {
			j.note(fmt.Sprintf("chose to learn the %d atoms directly, since selecting them among %d did no better",
				first.Atoms, count))
			return l, nil
		}
		j.note(fmt.Sprintf("chose to select the %d atoms among %d, which did better than learning them directly",
			first.Atoms, count))
	}
	set.Selection = *result
	set.KeepsOrder = false
	return selected, nil
}

// selectAmong runs ITDS where the first dictionary is all its candidates.
func (l layers) selectAmong(
	ctx context.Context, first graph.DictionaryRequest, images *samples,
) (*selection.Result, error) {
	j := l.job
	all, err := l.patchesOf(first)
	if err != nil {
		return nil, err
	}
	patches := (&samples{x: all, labels: make([]int, all.RawMatrix().Rows)}).atMost(j.dictionarySamples(), j.Seed)
	problem := selection.Problem{Signals: patches.x, Atoms: l.values[first.Name], Labels: patches.labels}
	problem.Codes, err = sparse.OMP(ctx, patches.x, problem.Atoms, 1)
	if err != nil {
		return nil, err
	}
	responses, err := j.Encoder.Formula().SelectionResponses(l.data(l.draw), images.x)
	if err != nil {
		return nil, err
	}
	problem.Blocks = &selection.Blocks{Responses: responses, Labels: images.labels}
	result, err := selection.Shared(ctx, problem, selection.Settings{
		Count: first.Atoms, Selector: j.Selector, Probes: j.Probes, Seed: j.Seed, Progress: j.progress.set,
	})
	if err != nil && ctx.Err() == nil {
		return nil, configError(fmt.Errorf("--selector %s: %w", j.Selector.Name, err))
	}
	return result, err
}
