package train

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// ErrConfig is wrapped by the error of a setting that is wrong in itself, or impossible for the data.
var ErrConfig = errors.New("bad setting")

func configError(err error) error {
	if err == nil || errors.Is(err, ErrConfig) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrConfig, err)
}

// Validate refuses settings that suit no data. [Fit] also checks them against the data, before any work.
func (c Config) Validate() error {
	for _, d := range declarations {
		if err := d.field.check(&c, "--"+d.flag); err != nil {
			return configError(err)
		}
	}
	return configError(cmp.Or(c.disagreement(), c.contradiction()))
}

// disagreement reports a setting that tunes something other than what is chosen.
// A preset gives way in such a case: see [Config.Over].
func (c Config) disagreement() error {
	if err := c.Update.settings(c.Encoder).Validate(); err != nil {
		return err
	}
	if !linalg.IsEmpty(c.InitialAtoms) {
		if count, _ := c.InitialAtoms.Dims(); cmp.Or(c.Atoms, count) != count {
			return fmt.Errorf("--atoms is %d, but --init holds %d", c.Atoms, count)
		}
	}
	for _, d := range declarations {
		if !d.appliesTo(c) && d.field.spell(&c) != "" {
			return fmt.Errorf("--%s is for a dictionary, and --encoder %s has none", d.flag, c.Encoder.Name())
		}
	}
	k := c.Classifier
	return cmp.Or(
		k.Kind.mustRead("--c", k.C > 0, func(p classifiers.Properties) bool { return p.ReadsC }),
		k.Kind.mustRead("--gamma", k.Gamma > 0, func(p classifiers.Properties) bool { return p.ReadsGamma }),
		k.Kind.mustRead("--relative-gamma", k.RelativeGamma > 0, func(p classifiers.Properties) bool {
			return p.ReadsGamma
		}),
		k.Kind.mustRead("--neighbors", k.Neighbors > 0, func(p classifiers.Properties) bool {
			return p.ReadsNeighbors
		}),
		k.checkGammas(),
	)
}

// mustRead refuses a flag that is given to a classifier which does not read it, and names those that do.
func (k ClassifierKind) mustRead(flag string, given bool, reads func(classifiers.Properties) bool) error {
	if !given || reads(k.properties()) {
		return nil
	}
	var readers []string
	for _, name := range classifiers.Names() {
		if reads(ClassifierKind(name).properties()) {
			readers = append(readers, name)
		}
	}
	return fmt.Errorf("%s needs --classifier %s", flag, strings.Join(readers, " or "))
}

func (k Classifier) checkGammas() error {
	if k.Gamma > 0 && k.RelativeGamma > 0 {
		return errors.New("--relative-gamma takes the place of --gamma; give one of them")
	}
	return nil
}

// contradiction reports settings that cannot hold together.
func (c Config) contradiction() error {
	switch linear := c.Encoder.IsLinear(); {
	case !linear && c.Mode == Dedicated:
		return fmt.Errorf("--mode dedicated needs the linear encoder; --encoder %s serves all the classes at once",
			c.Encoder.Name())
	case !linear && c.Classifier.Residuals:
		return fmt.Errorf("--residuals needs the linear encoder; "+
			"the codes of --encoder %s are no projection of a signal",
			c.Encoder.Name())
	case c.Classifier.Kind == NoClassifier && (c.Classifier.Residuals || c.Classifier.Whiten > 0):
		return errors.New("--residuals and --whiten prepare a classifier's input, " +
			"so they cannot go with --classifier none")
	case c.Mirror != "" && !c.learnsFromPatches():
		return errors.New("--mirror needs an encoder of images, such as --encoder patches")
	case c.learnsFromPatches() && c.Init.readsLabels():
		return fmt.Errorf("--init %s needs the classes of its signals, and the patches of --encoder %s have none",
			c.Init, c.Encoder.Name())
	case c.Atoms > 0 && c.Sparsity > c.Atoms && !c.learnsFromPatches():
		return fmt.Errorf("--sparsity %d is more than the %d atoms to select from; raise --atoms", c.Sparsity, c.Atoms)
	case c.Resume && c.Checkpoint == "":
		return errors.New("--resume needs a checkpoint file")
	}
	return nil
}

// resolve fills in the defaults of a valid Config, and refuses what the data cannot give.
func (c Config) resolve(data size) (Config, error) {
	if err := c.checkInitialAtoms(data); err != nil {
		return Config{}, configError(err)
	}
	for _, d := range declarations {
		if d.byDefault.value == nil || d.field.spell(&c) != "" || !d.appliesTo(c) {
			continue
		}
		value := d.byDefault.value(c, data)
		if value == "" {
			continue
		}
		if err := d.field.set(&c, "--"+d.flag, value); err != nil {
			return Config{}, configError(err)
		}
	}
	if declared("selector").appliesTo(c) {
		selector, _ := c.Selector.WithDefaults() // Validate has passed it.
		selector.Criteria = c.Selector.Criteria  // A named selector stays a name.
		c.Selector = selector
	}
	c.Update = c.Update.WithDefaults(c.Encoder, data.samples, c.Sparsity, c.Mode)
	return c, configError(cmp.Or(c.checkSizes(data), c.Validate()))
}

func (c *Config) checkInitialAtoms(data size) error {
	if c.InitialAtoms == nil {
		return nil
	}
	atoms, err := linalg.Checked("--init", c.InitialAtoms)
	if err != nil {
		return err
	}
	if _, width := atoms.Dims(); width != data.features && !c.learnsFromPatches() {
		return fmt.Errorf("--init: the atoms have %d features, and the signals %d; atoms are rows",
			width, data.features)
	}
	c.Init = InitGiven
	c.InitialAtoms = atoms
	return nil
}

func (c Config) checkSizes(data size) error {
	sources := data.samples // of the atoms
	if c.Init.readsLabels() {
		sources = data.labeled
	}
	switch {
	case data.classes == 0 && c.Mode == Dedicated:
		return errors.New("--mode dedicated needs labels")
	case data.classes == 0 && c.Init.readsLabels():
		return fmt.Errorf("--init %s needs labels", c.Init)
	case data.classes == 0 && (c.Scaling == features.Relevance || c.Scaling == features.RelevanceUnit):
		return fmt.Errorf("--scale %s needs labels", c.Scaling)
	case c.Sparsity > data.features && c.Encoder.Formula() == nil:
		return fmt.Errorf("--sparsity %d is more than the %d features; "+
			"only an --encoder gives a wider code", c.Sparsity, data.features)
	case data.classes > mostClasses && !c.Classifier.Unbounded:
		return fmt.Errorf("the data has %d classes, and the limit is %d; --unbounded lifts it, "+
			"if --label is the right column", data.classes, mostClasses)
	case data.classes > mostPairedClasses && !c.Classifier.Unbounded && c.pairsClasses():
		return fmt.Errorf("the data has %d classes, and the limit is %d for dedicated atoms and kernel SVMs, "+
			"whose time follows the pairs of classes; --preset quick takes %d, and --unbounded lifts the limit",
			data.classes, mostPairedClasses, mostClasses)
	case c.Classifier.Neighbors > data.labeled:
		return fmt.Errorf("--neighbors %d is more than the %d samples", c.Classifier.Neighbors, data.labeled)
	case c.learnsFromPatches():
		return c.checkLayers(data)
	case c.Init.isLearned() && c.Sparsity > sources:
		return fmt.Errorf("--sparsity %d is more than the %d samples", c.Sparsity, sources)
	case c.Init.isLearned() && c.Atoms > sources:
		return fmt.Errorf("--atoms %d is more than the %d samples to learn them from", c.Atoms, sources)
	case (c.Init == InitLCKSVD || c.Init == InitFDDL) && c.Atoms < data.classes:
		return fmt.Errorf("--init %s needs an atom for each of the %d classes; raise --atoms", c.Init, data.classes)
	}
	return nil
}

const (
	mostClasses       = 2000 // Every draw takes two rows of each, and every score is a row of them all.
	mostPairedClasses = 500
)

func (c Config) pairsClasses() bool {
	return c.Mode == Dedicated || c.Classifier.Kind == RBF || c.Classifier.Kind == Intersection
}

// checkLayers builds the formula of an encoder of images, and holds the dictionary's settings to what it asks for.
func (c Config) checkLayers(data size) error {
	name := c.Encoder.Name()
	if steps := c.Features.String(); data.image.width == 0 && steps != "" {
		return fmt.Errorf("--encoder %s needs images, and --features %s gives none", name, steps)
	}
	if data.image.width == 0 {
		return fmt.Errorf("the rows are no images unless --image-size says so, and --encoder %s needs images", name)
	}
	blank := graph.Data{
		Signals: mat.NewDense(2, data.features, nil),
		Width:   data.image.width,
		Height:  data.image.height,
	}
	requests, err := c.Encoder.Formula().Requests(blank)
	switch {
	case err != nil:
		return fmt.Errorf("--encoder %s: %w", name, err)
	case c.Atoms == 0:
		return nil
	case len(requests.Dictionaries) == 0:
		return fmt.Errorf("--atoms and --init are for a dictionary, and --encoder %s has none", name)
	}
	switch first := requests.Dictionaries[0]; {
	case c.InitialAtoms != nil && linalg.Dense(c.InitialAtoms).RawMatrix().Cols != first.Features:
		return fmt.Errorf("--init: the atoms of --encoder %s are rows of %d features", name, first.Features)
	case c.Atoms < first.Atoms:
		return fmt.Errorf("--encoder %s keeps %d atoms, and has only %d to select from; raise --atoms",
			name, first.Atoms, c.Atoms)
	case c.Atoms > first.Atoms && !requests.Selects:
		return fmt.Errorf("--encoder %s selects nothing, so --atoms can only be %d", name, first.Atoms)
	}
	return nil
}

func (i Init) readsLabels() bool { return i == InitDKSVD || i == InitLCKSVD || i == InitFDDL }

// isLearned says that the atoms come from the samples, so there can be no more of them.
func (i Init) isLearned() bool { return i != InitNoise && i != InitGiven && i != "" }

// within lowers the sizes of a resolved Config to what so few samples allow.
func (c Config) within(few *samples) Config {
	labeled, _ := stratify.ByLabel(few.labels)
	sources := few.count()
	if c.Init.readsLabels() {
		sources = len(labeled)
	}
	if c.Init.isLearned() && !c.learnsFromPatches() {
		c.Atoms = min(c.Atoms, sources)
		c.Sparsity = min(c.Sparsity, sources)
	}
	c.Classifier.Neighbors = min(c.Classifier.Neighbors, len(labeled))
	return c
}
