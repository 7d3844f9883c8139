package train

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/sparse"
	"github.com/itdl-go/itdl/update"
)

// probes are what the objective, the encoder and the criteria give on a small seeded problem.
// They show a change in code that kept its name.
type probes struct {
	Objective float64   `json:"objective"`
	Encoder   float64   `json:"encoder,omitzero"`
	Criteria  []float64 `json:"criteria,omitempty"`
}

// probe also refuses an objective or an encoder whose gradient is wrong.
func (f *fit) probe(ctx context.Context) (p probes, err error) {
	if c := f.config; !c.Encoder.IsLinear() {
		energy := func(g *graph.Graph) graph.Expr { return g.Codes().Square().Mean() }
		if p.Encoder, err = update.CheckGradient(energy, f.firstSetsData(), c.Sparsity, c.Seed); err != nil {
			return p, fmt.Errorf("encoder %q: %w", c.Encoder.Name(), err)
		}
	}
	if c := f.config; !c.Update.Skip {
		if p.Objective, err = update.CheckGradient(c.Update.Objective.Build, f.firstSetsData(), c.Sparsity, c.Seed); err != nil {
			return p, fmt.Errorf("objective %q: %w", c.Update.Objective.Name(), err)
		}
	}
	p.Criteria, err = f.probeCriteria(ctx)
	return p, err
}

// matchProbes comes before the long stages. It refuses a checkpoint whose atoms came from other code, and gives a new one its probes.
func (f *fit) matchProbes(ctx context.Context) error {
	c := f.checkpoint
	found, err := f.probe(ctx)
	if err != nil {
		return err
	}
	same := func(a, b float64) bool { return scalar.EqualWithinRel(a, b, 1e-9) }
	const changed = "cannot resume: %s has changed since %s was written; leave out --resume to start again"
	switch {
	case c.Sets != nil && !same(found.Encoder, c.Probes.Encoder):
		return fmt.Errorf(changed, fmt.Sprintf("the formula of %q", f.config.Encoder.Name()), c.path)
	case c.Sets != nil && !same(found.Objective, c.Probes.Objective):
		return fmt.Errorf(changed, fmt.Sprintf("the formula of %q", f.config.Update.Objective.Name()), c.path)
	case c.Sets != nil && !slices.EqualFunc(found.Criteria, c.Probes.Criteria, same):
		return fmt.Errorf(changed, "a criterion of the selector", c.path)
	}
	c.Probes = found
	return nil
}

// probeCriteria returns the atoms and gains of a short selection among random atoms, or nil for a built-in selector.
func (f *fit) probeCriteria(ctx context.Context) (outcome []float64, err error) {
	const probedSignals, probedSteps = 128, 3
	c := f.config
	selector, _ := c.Selector.WithDefaults() // Validate has passed it
	if len(c.Selector.Criteria) == 0 && !slices.ContainsFunc(selector.Criteria, isUsersOwn) {
		return nil, nil
	}
	signals, labels := f.subset(probedSignals)
	atoms, err := sparse.NoiseAtoms(c.Atoms, signals.RawMatrix().Cols, c.Seed)
	if err != nil {
		return nil, err
	}
	problem := selection.Problem{Signals: signals, Atoms: atoms, Labels: labels}
	results, err := c.Mode.choose(ctx, problem, selection.Settings{Count: min(probedSteps, c.Sparsity), Selector: selector, Seed: c.Seed})
	if err != nil {
		return nil, err
	}
	for _, result := range results {
		for _, atom := range result.Atoms {
			outcome = append(outcome, float64(atom))
		}
		for _, term := range result.Terms {
			outcome = append(outcome, term.Gains...)
		}
	}
	return outcome, nil
}

func isUsersOwn(criterion selection.Criterion) bool {
	return reflect.TypeOf(criterion).PkgPath() != reflect.TypeFor[selection.Task]().PkgPath()
}
