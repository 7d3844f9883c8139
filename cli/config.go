package cli

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/train"
)

// configFlags are the flags of training, one for each of train.Settings, and the Config that they give.
type configFlags struct {
	train.Config // set by parse

	flags     *pflag.FlagSet
	preset    preset
	given     train.Config // the flags alone
	presets   train.Config // the preset alone
	initFile  string
	keepColor bool // --color was given, so a search does not try grey
}

// newConfigFlags returns flags that belong to no command.
func newConfigFlags(baselines bool) *configFlags {
	f := new(configFlags)
	f.register(pflag.NewFlagSet("", pflag.ContinueOnError), baselines)
	return f
}

// register adds the flags. Baselines is the default of --baselines, which differs among the commands.
func (f *configFlags) register(flags *pflag.FlagSet, baselines bool) {
	f.flags = flags
	flags.Var(&settingText{placeholder: "NAME"}, "preset", describePresets())
	for _, setting := range train.Settings() {
		if setting.Placeholder == "" {
			flags.Bool(setting.Flag, baselines && setting.Flag == "baselines", setting.Help)
		} else {
			flags.Var(&settingText{placeholder: setting.Placeholder}, setting.Flag, setting.Help)
		}
		putInGroup(flags.Lookup(setting.Flag), setting.Group)
	}
}

// settingText keeps a flag's value as it was typed, for its train.Setting to read.
type settingText struct{ text, placeholder string }

func (s *settingText) String() string { return s.text }
func (s *settingText) Type() string   { return s.placeholder }

func (s *settingText) Set(text string) error {
	s.text = text
	return nil
}

// parse sets the Config, but for a dictionary file, and refuses settings that suit no data.
func (f *configFlags) parse() (err error) {
	f.preset, err = findPreset(strings.ToLower(f.flags.Lookup("preset").Value.String()))
	if err != nil {
		return usageError{err}
	}
	f.initFile, err = initFile(f.flags.Lookup("init").Value.String())
	if err != nil {
		return usageError{err}
	}
	return f.layOver(train.Config{}, nil)
}

// initFile returns the value of --init, unless that is the name of a method.
func initFile(value string) (string, error) {
	unknown := train.Config{Init: train.Init(value)}.Validate()
	if unknown == nil {
		return "", nil
	}
	if _, err := os.Stat(value); err != nil {
		if isInitMethod("init", strings.ToLower(value)) {
			return "", nil
		}
		return "", fmt.Errorf("--init %s is not a file: %w", value, unknown)
	}
	return value, nil
}

// layOver sets the Config to the given flags, with the preset under them. Base has what no flag can spell.
func (f *configFlags) layOver(base train.Config, data *dataset.Set) error {
	given, err := f.assign(base)
	if err != nil {
		return err
	}
	f.given = given
	f.presets = f.preset.defaults(data)
	// A flag that turns something off, such as --gaussian-baseline=false, leaves no trace in a Config.
	f.Config, err = f.assign(given.Over(f.presets))
	if err != nil {
		return err
	}
	return f.blamePreset(f.Validate())
}

func (f *configFlags) assign(config train.Config) (train.Config, error) {
	for _, setting := range train.Settings() {
		flag := f.flags.Lookup(setting.Flag)
		isOn, _ := strconv.ParseBool(flag.DefValue)
		if !flag.Changed && !isOn || flag.Name == "init" && f.initFile != "" {
			continue
		}
		if err := setting.Set(&config, flag.Value.String()); err != nil {
			return config, err
		}
	}
	return config, nil
}

// only reads some of the given flags by themselves.
func (f *configFlags) only(names ...string) (config train.Config, err error) {
	for _, setting := range train.Settings() {
		if err == nil && f.flags.Changed(setting.Flag) && slices.Contains(names, setting.Flag) {
			err = setting.Set(&config, f.flags.Lookup(setting.Flag).Value.String())
		}
	}
	return config, err
}

// readData loads the training data, and what else the settings name.
func (f *configFlags) readData(ctx context.Context, c *console, reading readFlags, path string) (*dataset.Set, error) {
	f.keepColor = reading.flags.Changed("color")
	reading.Shrink = f.readsImages()
	data, err := reading.readTraining(ctx, c, path, f.triesColor(), f.Classifier.Kind != train.NoClassifier)
	if err != nil {
		return nil, err
	}
	f.noteOutliers(c, path, data)
	f.suggestImages(c, data)
	return data, f.adapt(ctx, c, data)
}

// triesColor says that the encoder of images takes any colour, or that a search decides between colour and grey.
// A search's dictionary file fits only one of them.
func (f *configFlags) triesColor() bool {
	return !f.keepColor && (f.readsImages() || f.preset.searches && f.initFile == "")
}

func (f *configFlags) readsImages() bool {
	return f.Encoder.LearnsFrom() == encoders.FromPatches || f.presets.Encoder.LearnsFrom() == encoders.FromPatches
}

// adapt lays the preset for this data, and loads the user's dictionary if there is one.
func (f *configFlags) adapt(ctx context.Context, c *console, data *dataset.Set) error {
	err := f.layOver(train.Config{}, data)
	if err == nil && f.initFile != "" {
		err = f.loadAtoms(ctx, data)
	}
	if err == nil {
		f.noteDisplaced(c, data)
	}
	return err
}

func (f *configFlags) loadAtoms(ctx context.Context, data *dataset.Set) error {
	samples, width := data.X.Dims()
	width, err := f.Features.Width(width, data.Width, data.Height, samples)
	if err != nil {
		return usageError{err}
	}
	options := dataset.Options{Features: width}
	if f.Encoder.LearnsFrom() == encoders.FromPatches { // Training knows the size of its patches.
		options = dataset.Options{Label: "none"}
	}
	atoms, err := dataset.Read(ctx, f.initFile, options)
	if err != nil {
		return fmt.Errorf("--init: %w", err)
	}
	return f.layOver(train.Config{InitialAtoms: atoms.X}, data)
}

func (f *configFlags) fit(ctx context.Context, data *dataset.Set) (*train.Model, error) {
	model, err := f.preset.trainer(f).Fit(ctx, data)
	return model, f.blamePreset(err)
}

// method is the settings as cross-validation runs them. Each note is shown once.
func (f *configFlags) method(c *console) compare.Method {
	f.Progress = func(p train.Progress) {
		if p.Note != "" {
			c.noteOnce("note: " + p.Note)
		}
	}
	method := f.preset.trainer(f).Method()
	return func(ctx context.Context, trial *train.Trial, seed uint64) (*train.Answer, error) {
		answer, err := method(ctx, trial, seed)
		return answer, f.blamePreset(err)
	}
}
