package train

import (
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/internal/stratify"
)

// plan is data and settings that have been checked against each other, before any work.
type plan struct {
	config  Config // with its defaults filled in
	samples *samples
	size    size  // of the signals to come
	state   state // the parts of the model that are known already

	given  *mat.Dense // the caller's matrix
	advice string     // on a default that the user may not expect
}

func newPlan(data *dataset.Set, config Config) (*plan, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	p := new(plan)
	if err := p.takeData(data, config.Missing); err != nil {
		return nil, err
	}
	var err error
	p.size, err = sizeOfSignals(config, p.samples)
	if err != nil {
		return nil, err
	}
	p.config, err = config.resolve(p.size)
	if err != nil {
		return nil, err
	}
	p.state.Settings = newSavedConfig(p.config)
	if config.Scaling == "" && p.config.Scaling == features.RangeUnit {
		p.advice = "the default scaling is range+unit, which discards each row's length; " +
			"--scale standard keeps it, and --preset auto tries both"
	}
	isFolder := data.Width > 0 && data.Names != nil && data.Columns == nil
	return p, p.checkMemory(isFolder)
}

func (p *plan) takeData(data *dataset.Set, fillGaps bool) error {
	if err := checkLabels(data); err != nil {
		return err
	}
	x, fill, err := wholeSamples(data.X, fillGaps)
	if err != nil {
		return err
	}
	classes, labels := data.Classes()
	if err := checkClasses(data, classes); err != nil {
		return err
	}
	if data.Groups != nil && len(data.Groups) != len(labels) {
		return fmt.Errorf("there are %d group names for %d samples", len(data.Groups), len(labels))
	}
	if err := linalg.CheckSide(data.Side, len(labels)); err != nil {
		return err
	}

	p.given = data.X
	p.samples = &samples{
		x: x, width: data.Width, height: data.Height,
		labels: labels, classes: len(classes), groups: stratify.Number(data.Groups), side: data.Side,
		originals: len(labels),
	}
	p.state = state{Classes: classes, Input: newInput(data, fill, linalg.Magnitude(x))}
	for _, rows := range stratify.Members(labels) {
		p.state.Counts = append(p.state.Counts, len(rows))
	}
	return p.state.Input.validate()
}

// checkLabels requires a label for each sample.
func checkLabels(data *dataset.Set) error {
	switch {
	case data == nil || linalg.IsEmpty(data.X):
		return errors.New("there are no samples")
	case data.Labels == nil:
		return errors.New("the samples have no labels; name them with --label or --labels")
	}
	rows, columns := data.X.Dims()
	switch len(data.Labels) {
	case rows:
		return nil
	case columns:
		return fmt.Errorf("there are %d labels for %d samples of %d features; samples are rows, so transpose the matrix",
			columns, rows, columns)
	default:
		return fmt.Errorf("there are %d labels for %d samples", len(data.Labels), rows)
	}
}

func checkClasses(data *dataset.Set, classes []string) error {
	const fewSamples = 20 // So few may each be a class of their own.
	if len(classes) < 2 {
		return fmt.Errorf("every sample has the label %q, and training needs two classes", classes[0])
	}
	if i := slices.IndexFunc(classes, func(name string) bool { return !utf8.ValidString(name) }); i >= 0 {
		return fmt.Errorf("the label %q is not UTF-8 text, so a saved model could not hold it", classes[i])
	}
	if err := data.CheckClasses(); err != nil {
		return err
	}
	if count := len(data.Labels); len(classes) == count && count > fewSamples {
		return fmt.Errorf("all %d samples have different labels, so these are not classes; name the right column with --label", count)
	}
	return nil
}

func (p *plan) newDriver(store stage.Store) *driver {
	return &driver{config: p.config, store: store, progress: &reporter{callback: p.config.Progress, advice: p.advice}}
}

// fingerprint tells one run from another, given the key of its samples. Processors of another kind round differently.
func (p *plan) fingerprint(samples stage.Key) stage.Key {
	return stage.Derive(simd.Path(), samples, p.config.key())
}
