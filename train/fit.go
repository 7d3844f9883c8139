// Package train fits, applies, saves and loads models.
//
// [Fit] runs the whole method:
//
//	samples → features → scaling → K-SVD → ITDS → ITDU → codes → classifier
//
// The same data, Config and seed give the same model at any number of threads,
// which is GOMAXPROCS. Every signal is encoded with every class's atoms, so no
// label is needed, or used, outside training.
package train

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// fit is one run of Fit.
type fit struct {
	config     Config // with its defaults filled in
	progress   reporter
	checkpoint *checkpoint
	model      state

	defaultScaling bool
	givenWidth     bool // the user set σ, the bandwidth or annealing
	oneSetAtATime  bool // the objective has N×N matrices, whose memory was checked for one set

	samples   *mat.Dense         // as given, and then their shifted copies
	augmented features.RowReader // those, and then their warps; nil without Augment
	signals   *mat.Dense         // after features and scaling
	labels    []int
	side      map[string][]float64
	groups    []int // rows that share one stay on one side of a split; nil if each stands alone
	width     int   // of the signals
	originals int   // the leading rows, which are no copies
}

// Fit trains a model on labelled data. If ctx ends first, it returns ctx's
// error, with the finished stages in [Config.Checkpoint].
func Fit(ctx context.Context, data *dataset.Set, config Config) (*Model, error) {
	f, err := newFit(data, config)
	if err != nil {
		return nil, err
	}
	if f.checkpoint, err = openCheckpoint(f); err != nil {
		return nil, err
	}
	if err := runStages(ctx, f.prepareSignals, f.matchProbes, f.reviewFormula, f.learnDictionary, f.selectAtoms, f.updateAtoms, f.fitClassifier, f.fitBaselines); err != nil {
		return nil, errors.Join(err, f.checkpoint.flush())
	}
	if err := f.addWitness(); err != nil {
		return nil, err
	}
	return newModel(f.model)
}

func runStages(ctx context.Context, stages ...func(context.Context) error) error {
	for _, stage := range stages {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := stage(ctx); err != nil {
			return err
		}
	}
	return nil
}

// newFit checks the data and the settings against each other, and does no other work.
func newFit(data *dataset.Set, config Config) (*fit, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	if err := checkLabels(data); err != nil {
		return nil, err
	}
	samples, fill, err := wholeSamples(data.X, config.Missing)
	if err != nil {
		return nil, err
	}
	classes, labels := data.Classes()
	if len(classes) < 2 {
		return nil, fmt.Errorf("every sample has the label %q, and training needs two classes", classes[0])
	}
	if i := slices.IndexFunc(classes, func(name string) bool { return !utf8.ValidString(name) }); i >= 0 {
		return nil, fmt.Errorf("the label %q is not UTF-8 text, so a saved model could not hold it", classes[i])
	}
	count, width := samples.Dims()
	if err := data.CheckClasses(); err != nil {
		return nil, err
	}
	if len(classes) == count && count > 20 {
		return nil, fmt.Errorf("all %d samples have different labels, so these are not classes; name the right column with --label", count)
	}
	if data.Groups != nil && len(data.Groups) != count {
		return nil, fmt.Errorf("there are %d group names for %d samples", len(data.Groups), count)
	}
	if err := linalg.CheckSide(data.Side, count); err != nil {
		return nil, err
	}
	f := &fit{
		config: config, progress: reporter{callback: config.Progress}, defaultScaling: config.Scaling == "",
		samples: samples, labels: labels, side: data.Side, groups: stratify.Number(data.Groups), originals: count,
		givenWidth: config.Update.Sigma > 0 || config.Update.Bandwidth > 0 || config.Update.Anneal,
	}
	f.model = state{Classes: classes, Input: newInput(data, fill, linalg.Magnitude(samples))}
	if err := f.model.Input.validate(); err != nil {
		return nil, err
	}
	for _, rows := range stratify.Members(labels) {
		f.model.Counts = append(f.model.Counts, len(rows))
	}
	if err := f.checkShiftMemory(); err != nil {
		return nil, err
	}
	if err := f.addCopies(); err != nil {
		return nil, configError(err)
	}
	if f.width, err = config.Features.Width(width, data.Width, data.Height, len(f.labels)); err != nil {
		return nil, configError(err)
	}
	if f.config, err = config.resolve(size{len(f.labels), f.width, len(classes)}); err != nil {
		return nil, err
	}
	f.model.Settings = newSettings(f.config)
	return f, f.checkMemory(data.Width > 0 && data.Names != nil && data.Columns == nil)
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
		return fmt.Errorf("there are %d labels for %d samples of %d features; samples are rows, so transpose the matrix", columns, rows, columns)
	default:
		return fmt.Errorf("there are %d labels for %d samples", len(data.Labels), rows)
	}
}

// note tells the user something, now and in the model.
func (f *fit) note(text string) {
	f.model.Notes = append(f.model.Notes, text)
	f.progress.note(text)
}
