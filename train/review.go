package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/sparse"
	"github.com/itdl-go/itdl/update"
)

// review is what training learns of the objective, the encoder and the criteria before the long stages.
type review struct {
	probes
	formulaNeeds
}

const probedSignals = 128

// probes are the keys of what that code gives on a small seeded problem. Code has no hash,
// so they stand for it in the keys of the stages, and tell apart two formulas of one name.
type probes struct{ objective, encoder, criteria stage.Key }

func (p probes) formulas() []stage.Key { return []stage.Key{p.encoder, p.objective} }

// probe also refuses an objective or an encoder whose gradient is wrong.
func probe(ctx context.Context, c Config, signals *samples) (p probes, err error) {
	if c.Encoder.Formula() != nil {
		energy := func(g *graph.Graph) graph.Expr { return g.Codes().Square().Mean() }
		p.encoder, err = probeFormula(c, signals, energy)
		if err != nil {
			return p, fmt.Errorf("encoder %q: %w", c.Encoder.Name(), err)
		}
	}
	if !c.Update.Skip {
		p.objective, err = probeFormula(c, signals, c.Update.Objective.Build)
		if err != nil {
			return p, objectiveError(c.Update.Objective.Name(), err)
		}
	}
	p.criteria, err = probeCriteria(ctx, c, signals)
	return p, err
}

// objectiveError blames the settings where an objective asks for what the data lacks.
func objectiveError(name string, err error) error {
	switch {
	case errors.Is(err, graph.ErrNoLabels):
		return configError(fmt.Errorf("--objective %s needs labels; choose one that reads none, "+
			"such as reconstruction or infonce: %w", name, err))
	case errors.Is(err, graph.ErrNoCopies):
		return configError(fmt.Errorf("--objective %s: %w", name, err))
	}
	return fmt.Errorf("objective %q: %w", name, err)
}

// probeFormula first tries a small part of the signals, where the encoder's matrices follow their size.
// Its whole update might cost less than a check on many columns.
func probeFormula(c Config, signals *samples, formula graph.Formula) (stage.Key, error) {
	const fewRows, fewColumns, fewClasses = 48, 6, 32
	var few *samples
	switch c.Encoder.LearnsFrom() {
	case encoders.FromNothing:
		few = signals.ofFirstClasses(fewClasses, fewRows, c.Seed)
		few = few.with(mat.DenseCopyOf(few.x.Slice(0, few.count(), 0, min(fewColumns, few.features()))))
	case encoders.FromPatches:
		few = signals.fewSmallImages(c.Seed)
	default:
		few = signals
		if signals.classes > probedSignals && signals.sources == nil {
			few = signals.ofFirstClasses(fewClasses, probedSignals, c.Seed)
		}
	}
	if key, err := checkFormula(c, few, formula); err == nil || few == signals {
		return key, err
	}
	return checkFormula(c, signals, formula)
}

// fewSmallImages is the middles of some images of the first classes.
func (s *samples) fewSmallImages(seed uint64) *samples {
	const images, classes, side = 12, 3, 8
	few := s.ofFirstClasses(classes, images, seed)
	few.x, few.image.width, few.image.height = linalg.MiddleOfImages(few.x, s.image.width, s.image.height, side)
	return few
}

// ofFirstClasses draws about count samples of so many classes.
// A draw of all would have two of each, however many they are.
func (s *samples) ofFirstClasses(classes, count int, seed uint64) *samples {
	rows := slices.DeleteFunc(stratify.Complement(nil, s.count()), func(row int) bool {
		return s.labels[row] >= classes
	})
	few := s.pick(stratify.Among(rows, s.strata(), count, seed))
	few.classes = min(s.classes, classes)
	return few
}

func checkFormula(c Config, signals *samples, formula graph.Formula) (stage.Key, error) {
	value, err := update.CheckGradient(formula, firstSetsData(c, signals), c.Sparsity, c.Seed)
	return stage.OfFloats([]float64{value}), err
}

// probeCriteria runs a short selection among random atoms, unless the selector is built in.
func probeCriteria(ctx context.Context, c Config, signals *samples) (stage.Key, error) {
	const probedSteps = 3
	selector, _ := c.Selector.WithDefaults() // Validate has passed it.
	if len(c.Selector.Criteria) == 0 && !slices.ContainsFunc(selector.Criteria, isUsersOwn) {
		return "", nil
	}
	atoms, err := sparse.NoiseAtoms(cmp.Or(c.Atoms, probedSignals), signals.features(), c.Seed)
	if err != nil {
		return "", err
	}
	few := signals.labeled().atMost(probedSignals, c.Seed)
	problem := selection.Problem{Signals: few.x, Atoms: atoms, Labels: few.labels}
	settings := selection.Settings{
		Count:    min(probedSteps, c.Sparsity, signals.features()),
		Selector: selector,
		Seed:     c.Seed,
	}
	results, err := c.Mode.choose(ctx, problem, settings)
	if err != nil {
		return "", err
	}
	var outcome []stage.Key
	for _, result := range results {
		outcome = append(outcome, stage.OfInts(result.Atoms))
		for _, term := range result.Terms {
			outcome = append(outcome, stage.Key(term.Name), stage.OfFloats(term.Gains))
		}
	}
	return stage.Derive("criteria", outcome...), nil
}

func isUsersOwn(criterion selection.Criterion) bool {
	return reflect.TypeOf(criterion).PkgPath() != reflect.TypeFor[selection.Task]().PkgPath()
}

// match refuses a checkpoint that other code wrote.
func (p probes) match(checkpoint *stage.Checkpoint, c Config) error {
	return cmp.Or(
		checkpoint.Match(fmt.Sprintf("in the encoder, the formula of %q", c.Encoder.Name()), p.encoder),
		checkpoint.Match(fmt.Sprintf("the formula of %q", c.Update.Objective.Name()), p.objective),
		checkpoint.Match("a criterion of the selector", p.criteria),
	)
}

// firstSetsData is what the objective sees for the first set of atoms.
func firstSetsData(c Config, signals *samples) graph.Data {
	data := c.Encoder.Attach(signals.data())
	data.Side = signals.sideFor(c.Classifier)
	data.Dedicated = c.Mode == Dedicated
	if !c.learnsFromPatches() { // Only such a model keeps the size.
		data.Width, data.Height = 0, 0
	}
	if data.Dedicated {
		data.Labels = stratify.OneVersusRest(signals.labels, 0)
	}
	return data
}

// formulaNeeds is what the update must allow for.
type formulaNeeds struct {
	note string // that the review has given
}

func (formulaNeeds) Bytes() int64 { return 0 }

func (u Update) samplesPerStep(samples int) int {
	if u.Optimizer == Adam {
		return min(samples, u.Batch)
	}
	return samples
}

// reviewFormula compiles the objective for the signals of one step, so that N×N matrices
// and a σ that nothing reads get their note or refusal before the long stages.
func reviewFormula(j *job, signals *samples) (formulaNeeds, error) {
	const few = 1024 // samples, whose N×N matrices are small
	u := j.Update
	step := u.samplesPerStep(signals.count())
	usual := Update{}.WithDefaults(j.Encoder, signals.count(), j.Sparsity, j.Mode)
	setsWidth := u.Sigma > 0 || u.Anneal || u.Bandwidth != usual.Bandwidth
	if u.Skip || step <= few && !setsWidth && !signals.hasUnlabeled() {
		return formulaNeeds{}, nil
	}

	data := firstSetsData(j.Config, signals.atMost(step, j.Seed))
	if data.Encoder != nil && !data.Unprojected { // Only the shape of its atoms matters here.
		data.Learned = graph.Learned{graph.EncoderAtoms: mat.NewDense(j.Atoms, signals.features(), nil)}
	}
	name := u.Objective.Name()
	program, err := graph.Compile(u.Objective.Build, data, j.Sparsity, graph.Fused)
	if errors.Is(err, graph.ErrNoCopies) { // Unlike a mini-batch, this draw takes no care to hold any.
		return formulaNeeds{}, nil
	}
	if err != nil {
		return formulaNeeds{}, fmt.Errorf("objective %q on %d samples at once (--batch takes fewer): %w",
			name, step, err)
	}
	defer program.Close()
	j.noteOnObjective(program.Note())
	if setsWidth && !program.UsesSigma() {
		j.note(fmt.Sprintf("the objective %q has no σ, so --bandwidth, --sigma and --anneal do not change it", name))
	}
	return formulaNeeds{note: program.Note()}, nil
}

func (j *job) noteOnObjective(note string) {
	if note != "" {
		j.note(fmt.Sprintf("objective %q: %s", j.Update.Objective.Name(), note))
	}
}
