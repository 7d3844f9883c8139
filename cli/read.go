package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/train"
)

// readFlags say how to read a data file.
type readFlags struct {
	dataset.Options
	flags         *pflag.FlagSet
	unlabeledFile string
}

func (r *readFlags) register(flags *pflag.FlagSet) {
	r.flags = flags
	flags.SortFlags = false
	group(flags, columnFlags, r.declareColumns)
	group(flags, imageFlags, r.declareImages)
	group(flags, formatFlags, r.declareFormats)
}

func (r *readFlags) declareColumns(flags *pflag.FlagSet) {
	flags.StringVar(&r.Label, "label", "",
		"label column: its `NAME` or number, first, last or none (default: found, if there is no doubt)")
	flags.StringVar(&r.LabelsFile, "labels", "", "`FILE` with one label a sample, or a table that names the samples")
	flags.StringArrayVar(&r.Ignore, "ignore", nil, "leave out this `COLUMN`: its name or number; may repeat")
}

func (r *readFlags) declareImages(flags *pflag.FlagSet) {
	flags.Var(imageSize{&r.Width, &r.Height}, "image-size",
		"resize images to this size, or declare that a table's rows are such images")
	flags.BoolVar(&r.Color, "color", false, "keep the red, green and blue of images (default: grey levels)")
	flags.StringArrayVar(&r.Include, "include", nil, "read only the images that match this `PATTERN`")
	flags.StringArrayVar(&r.Exclude, "exclude", nil, "skip the images that match this `PATTERN`")
}

func (r *readFlags) declareFormats(flags *pflag.FlagSet) {
	flags.StringVar(&r.Sheet, "sheet", "",
		"a workbook's sheet: its `NAME` or number (default: the only one with a table)")
	flags.StringVar(&r.XVar, "x-var", "", "`NAME` of the samples in a .mat, .npz or HDF5 file")
	flags.StringVar(&r.YVar, "y-var", "", "`NAME` of the labels in a .mat, .npz or HDF5 file")
	flags.BoolVar(&r.Transpose, "transpose", false, "samples are columns")
	flags.BoolVar(&r.ZeroBased, "zero-based", false,
		"LIBSVM features count from 0, as scikit-learn writes them (default: as in training, or if feature 0 occurs)")
	flags.IntVar(&r.MaxFeatures, "max-features", 0,
		"keep only the `N` most frequent features of LIBSVM text (default: all)")
	flags.StringVar(&r.Encoding, "encoding", "", "text encoding, such as windows-1252 (default: Unicode)")
	flags.StringVar(&r.Delimiter, "delimiter", "", "comma, tab, semicolon, space or a character (default: found)")
	flags.StringVar(&r.Decimal, "decimal", "", "decimal mark, . or , (default: found)")
	flags.StringVar(&r.Header, "header", "", "whether the first row names the columns: yes or no (default: found)")
}

// registerForTraining adds every flag of reading but --missing, which is a setting of training.
func (r *readFlags) registerForTraining(flags *pflag.FlagSet) {
	r.register(flags)
	r.registerGroup(flags)
	group(flags, columnFlags, r.declareUnlabeled)
}

// readingFlagNames lists the flags of registerForTraining.
func readingFlagNames() (names []string) {
	flags := new(pflag.FlagSet)
	new(readFlags).registerForTraining(flags)
	flags.VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	return names
}

// registerMissing adds --missing, for the commands that do not train. Those that do have it among their settings.
func (r *readFlags) registerMissing(flags *pflag.FlagSet) {
	flags.BoolVar(&r.AllowMissing, "missing", false, "read NaN and empty cells as missing values")
}

// registerGroup adds --group and --side, for the commands that split the samples.
func (r *readFlags) registerGroup(flags *pflag.FlagSet) {
	flags.StringVar(&r.Group, "group", "",
		"`COLUMN` whose equal values, such as a subject's, are never split, or none "+
			"(default: those that split or convert stored)")
	putInGroup(flags.Lookup("group"), columnFlags)
	r.registerSide(flags)
}

func (r *readFlags) registerSide(flags *pflag.FlagSet) {
	flags.StringArrayVar(&r.Side, "side", nil,
		"`COLUMN`, or NAME=COLUMN, that an objective reads as side data; it is no feature; may repeat")
	putInGroup(flags.Lookup("side"), columnFlags)
	flags.StringVar(&r.SampleWeight, "sample-weight", "", "`COLUMN` that says how much each sample counts in training")
	putInGroup(flags.Lookup("sample-weight"), columnFlags)
}

// like adds what is known from the training data.
func (r readFlags) like(training dataset.Options) readFlags {
	r.Features = training.Features
	r.Columns = training.Columns
	r.LabelColumn = training.LabelColumn
	r.Layout = training.Layout
	r.Group, r.Side, r.SampleWeight = "", nil, ""
	r.AllowMissing = r.AllowMissing || training.AllowMissing
	if !r.flags.Changed("zero-based") {
		r.ZeroBased = training.ZeroBased
	}
	r.Color = training.Color
	r.Width, r.Height = cmp.Or(r.Width, training.Width), cmp.Or(r.Height, training.Height)
	return r
}

// read loads a data file, and notes how it was read.
func (r readFlags) read(ctx context.Context, c *console, path string) (*dataset.Set, error) {
	data, err := r.readSilently(ctx, c, path)
	if err != nil {
		return nil, err
	}
	noteReading(c, path, data)
	return data, nil
}

func noteReading(c *console, path string, data *dataset.Set) {
	samples, features := data.X.Dims()
	c.note(fmt.Sprintf("%s: %d samples of %d features", path, samples, features))
	for _, note := range data.Notes {
		c.note("  " + printable(note))
	}
}

func (r readFlags) readSilently(ctx context.Context, c *console, path string) (*dataset.Set, error) {
	c.beginStage("read")
	defer c.endStage()
	r.Progress = c.advance
	missing, noSuchFlag := r.flags.GetBool("missing")
	r.AllowMissing = r.AllowMissing || missing
	data, err := dataset.Read(ctx, path, r.Options)
	if err != nil && noSuchFlag != nil && strings.Contains(err.Error(), cell.MissingAdvice) {
		err = errors.New(strings.Replace(err.Error(), cell.MissingAdvice, "", 1))
	}
	return data, err
}

// readLabelled is read for a command that needs labels.
func (r readFlags) readLabelled(ctx context.Context, c *console, path string) (*dataset.Set, error) {
	data, err := r.read(ctx, c, path)
	if err != nil {
		return nil, err
	}
	return data, checkLabels(path, data)
}

func checkLabels(path string, data *dataset.Set) error {
	if data.Labels == nil {
		return fmt.Errorf("%s has no labels; name their column with --label, or their file with --labels", path)
	}
	return inFile(path, data.CheckClasses())
}

// readFor loads a model, and data in the form that it needs.
func (r readFlags) readFor(
	ctx context.Context, c *console, modelPath, dataPath string,
) (*train.Model, *dataset.Set, error) {
	model, err := train.Load(modelPath)
	if err != nil {
		return nil, nil, err
	}
	if r.AllowMissing {
		model = model.WithMissing()
	}
	// A command that scores leaves out the rows without a label. Any other answers for every row.
	r.EveryRow = !slices.Contains([]string{"eval", "report"}, r.flags.Name())
	data, err := r.like(model.ReadOptions()).read(ctx, c, dataPath)
	if err == nil {
		noteScale(c, dataPath, data, model.LeastMagnitude(), model.Magnitude())
	}
	return model, data, err
}

// noteScale warns of data that seems to be in other units than the training data, whose samples' magnitudes ran from
// least to largest. An early model knows no least one, and then only many samples can show that theirs are small.
func noteScale(c *console, path string, data *dataset.Set, least, largest float64) {
	const suspicious, many = 10, 20
	magnitudes := linalg.RowMagnitudes(data.X)
	if len(magnitudes) == 0 {
		return
	}
	typical := magnitudes[len(magnitudes)/2]
	isSmall := typical < least/suspicious
	if least == 0 {
		isSmall = len(magnitudes) >= many && slices.Max(magnitudes) < largest/suspicious
	}
	if isSmall || typical > suspicious*largest {
		c.note(fmt.Sprintf("note: the values of a typical sample in %s reach %g, and those of the training data %g; "+
			"are the units the same?", path, typical, largest))
	}
}

// noteScaleBeside is noteScale for training data that is at hand.
func noteScaleBeside(c *console, path string, data, training *dataset.Set) {
	least, largest := linalg.MagnitudeRange(training.X)
	noteScale(c, path, data, least, largest)
}

// inFile names the data file in an error about its samples.
func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}

// checkOutput refuses, before any work, an output that is one of the inputs or that check refuses.
func checkOutput(path string, check func(string) error, inputs ...string) error {
	for _, name := range inputs {
		if sameFile(path, name) {
			return usageError{fmt.Errorf("the output would overwrite the input %s", name)}
		}
	}
	return check(path)
}

// sameFile reports whether two paths name one regular file, which need not exist yet.
func sameFile(a, b string) bool {
	aInfo, aErr := os.Stat(a)
	bInfo, bErr := os.Stat(b)
	if aErr == nil && bErr == nil {
		return os.SameFile(aInfo, bInfo) && aInfo.Mode().IsRegular()
	}
	aFolder, aErr := os.Stat(filepath.Dir(a))
	bFolder, bErr := os.Stat(filepath.Dir(b))
	return aErr == nil && bErr == nil && os.SameFile(aFolder, bFolder) && b != "" &&
		filepath.Base(a) == filepath.Base(b)
}

// imageSize is the value of --image-size.
type imageSize struct{ width, height *int }

func (imageSize) Type() string { return "WxH" }

func (s imageSize) String() string {
	if *s.width == 0 {
		return ""
	}
	return fmt.Sprintf("%dx%d", *s.width, *s.height)
}

func (s imageSize) Set(text string) error {
	width, height, _ := strings.Cut(strings.NewReplacer("X", "x", "×", "x").Replace(text), "x")
	var errs [2]error
	*s.width, errs[0] = strconv.Atoi(width)
	*s.height, errs[1] = strconv.Atoi(height)
	if errs[0] != nil || errs[1] != nil || *s.width < 1 || *s.height < 1 {
		return errors.New("give a width and a height, as in 32x32")
	}
	return nil
}

// requirePositive refuses an explicit zero, which the library would take for "default".
func requirePositive(flags *pflag.FlagSet, names ...string) error {
	for _, name := range names {
		flag := flags.Lookup(name)
		value, err := strconv.ParseFloat(flag.Value.String(), 64)
		if flag.Changed && err == nil && !(value > 0 && value <= math.MaxFloat64) {
			return usageError{fmt.Errorf("--%s must be positive, not %s", name, flag.Value)}
		}
	}
	return nil
}
