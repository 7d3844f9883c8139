package train

import (
	"cmp"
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
	advice []string   // on what the user may not expect
}

func newPlan(data *dataset.Set, config Config) (*plan, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	data, notes, err := withoutWeightless(data)
	if err != nil {
		return nil, err
	}
	p := new(plan)
	if err := p.takeData(data, config); err != nil {
		return nil, err
	}
	p.size, err = sizeOfSignals(config, p.state.sizeOfSamples(), p.samples.image)
	if err != nil {
		return nil, err
	}
	p.config, err = config.resolve(p.size)
	if err != nil {
		return nil, err
	}
	p.state.Settings = newSavedConfig(p.config)
	p.state.Notes = slices.Concat(p.state.Notes, notes, p.notesOnWeights())
	p.advice = slices.Clone(p.state.Notes)
	if config.Scaling == "" && p.config.Scaling == features.RangeUnit {
		p.advice = append(p.advice, "the default scaling is range+unit, which discards each row's length; "+
			"--scale standard keeps it, and --preset auto tries both")
	}
	isFolder := data.Width > 0 && data.Names != nil && data.Columns == nil
	return p, p.checkMemory(isFolder)
}

func (p *plan) takeData(data *dataset.Set, config Config) error {
	classes, labels, err := classesOf(data, config.Classifier.Kind == NoClassifier)
	if err != nil {
		return err
	}
	if err := checkColumns(data); err != nil {
		return err
	}
	all, allLabels, err := withUnlabeled(data, labels)
	if err != nil {
		return err
	}
	x, fill, err := wholeSamples(all.X, config.Missing)
	if err != nil && all != data {
		return fmt.Errorf("%w; the unlabelled rows are numbered from %d", err, data.X.RawMatrix().Rows+1)
	}
	if err != nil {
		return err
	}

	p.given = data.X
	p.samples = &samples{
		x: x, image: imageShape{data.Width, data.Height, data.Channels},
		labels: allLabels, classes: len(classes), groups: stratify.Number(all.Groups), side: all.Side,
		weights: all.Weights, originals: len(allLabels),
	}
	p.state = state{
		Classes: classes, Unlabeled: len(allLabels) - len(labels),
		Input: newInput(data, fill, x), Notes: notesOnBlankClasses(classes),
	}
	for _, rows := range stratify.Members(labels) {
		p.state.Counts = append(p.state.Counts, len(rows))
	}
	return p.state.Input.validate()
}

// classesOf returns the data's checked classes, and each sample's. Both are nil if labels are optional and absent.
func classesOf(data *dataset.Set, optional bool) (classes []string, labels []int, err error) {
	if optional && data != nil && !linalg.IsEmpty(data.X) && data.Labels == nil {
		return nil, nil, nil
	}
	if err := checkLabels(data); err != nil {
		return nil, nil, err
	}
	classes, labels = data.Classes()
	return classes, labels, checkClasses(data, classes)
}

// checkColumns requires a group, a weight and side data for each sample, if there are any.
func checkColumns(data *dataset.Set) error {
	rows, _ := data.X.Dims()
	if data.Groups != nil && len(data.Groups) != rows {
		return fmt.Errorf("there are %d group names for %d samples", len(data.Groups), rows)
	}
	return cmp.Or(linalg.CheckSide(data.Side, rows), linalg.CheckWeights(data.Weights, rows))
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
		return fmt.Errorf("there are %d labels for %d samples of %d features; samples are rows, "+
			"so transpose the matrix",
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
		return fmt.Errorf("all %d samples have different labels, so these are not classes; "+
			"name the right column with --label", count)
	}
	return nil
}

// newDriver takes the key of the plan's samples.
func (p *plan) newDriver(key stage.Key, store stage.Store) *driver {
	return &driver{
		config: p.config, store: store, progress: &reporter{callback: p.config.Progress, advice: p.advice},
		callers: p.given, key: key, samples: p.samples, model: p.state,
	}
}

// fingerprint tells one run from another, given the key of its samples. Processors of another kind round differently.
func (p *plan) fingerprint(samples stage.Key) stage.Key {
	return stage.Derive(simd.Path(), samples, p.config.key())
}
