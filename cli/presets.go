package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/train"
)

// preset is a value of --preset: some settings to lay under the user's flags, and a way to train with them.
type preset struct {
	name, help string
	defaults   func(data *dataset.Set) train.Config // The data is nil until it has been read.
	trainer    func(*configFlags) trainer
	// searches says that validation chooses the settings, so the user is told which it chose.
	searches bool
	// averages says that the model has two members.
	averages bool
}

// trainer trains on all the data, or inside the folds of a comparison.
type trainer interface {
	Fit(ctx context.Context, data *dataset.Set) (*train.Model, error)
	Method() compare.Method
}

var presets = []preset{
	{
		name: "quick", help: "learns a weight for each column and a Gaussian process, with no search",
		defaults: train.Quick,
		trainer:  asGiven,
	},
	{
		name:     "images",
		help:     "learns two dictionaries of patches and a Gaussian process, for photographs and other images",
		defaults: train.Images,
		trainer:  asGiven,
	},
	{
		name: "auto", help: "chooses what the other flags leave open, by validation",
		defaults: always(train.Config{GaussianBaseline: true}),
		trainer:  search,
		searches: true,
	},
	{
		name: "best", help: "averages the probabilities of quick and of the best other model that auto finds",
		defaults: always(train.Config{GaussianBaseline: true}),
		trainer:  search,
		averages: true,
		searches: true,
	},
	{
		name: "paper", help: "is the protocol of the paper's tables",
		defaults: always(train.Paper()),
		trainer:  asGiven,
	},
}

func always(config train.Config) func(*dataset.Set) train.Config {
	return func(*dataset.Set) train.Config { return config }
}

func findPreset(name string) (preset, error) {
	if name == "" {
		return preset{defaults: always(train.Config{}), trainer: asGiven}, nil
	}
	var names []string
	for _, p := range presets {
		if p.name == name {
			return p, nil
		}
		names = append(names, p.name)
	}
	return preset{}, fmt.Errorf("--preset is %q; choose %s", name, strings.Join(names, ", "))
}

func describePresets() string {
	var lines []string
	for _, p := range presets {
		lines = append(lines, p.name+" "+p.help)
	}
	return strings.Join(lines, "\n")
}

func search(f *configFlags) trainer {
	return compare.Auto{
		Config:       f.Config,
		KeepFeatures: f.flags.Changed("features"),
		KeepAugment:  f.flags.Changed("augment"),
		KeepEncoder:  f.flags.Changed("encoder"),
		KeepColor:    f.keepColor,
		Average:      f.preset.averages,
	}
}

// fixed trains with settings as they stand.
type fixed struct{ config train.Config }

func asGiven(f *configFlags) trainer { return fixed{f.Config} }

func (f fixed) Fit(ctx context.Context, data *dataset.Set) (*train.Model, error) {
	return train.Fit(ctx, data, f.config)
}

func (f fixed) Method() compare.Method { return compare.Train(f.config) }

// blamePreset explains an error about a setting that the user never gave.
func (f *configFlags) blamePreset(err error) error {
	if !errors.Is(err, train.ErrConfig) {
		return err
	}
	for _, setting := range train.Settings() {
		value := setting.Get(f.presets)
		if value != "" && !f.flags.Changed(setting.Flag) && strings.Contains(err.Error(), "--"+setting.Flag+" "+value) {
			return fmt.Errorf("%w. That value comes from --preset %s; give --%s to change it",
				err, f.preset.name, setting.Flag)
		}
	}
	return err
}

// noteDisplaced names each part of the preset that gave way to another setting's flag.
func (f *configFlags) noteDisplaced(c *console, data *dataset.Set) {
	parts, owner := f.presets, "--preset "+f.preset.name
	if f.preset.averages {
		parts = train.Quick(data)
		owner = "the quick member of " + owner
	}
	laid := f.given.Over(parts)
	for _, part := range train.Settings() {
		if part.Get(parts) != "" && part.Get(laid) == "" && !f.flags.Changed(part.Flag) {
			c.noteOnce(fmt.Sprintf("note: %s trains without its --%s %s, which gives way to %s",
				owner, part.Flag, part.Get(parts), f.displacing(part, parts)))
		}
	}
}

// displacing names the given flags of which each, by itself, rules a part of the preset out.
func (f *configFlags) displacing(part train.Setting, parts train.Config) string {
	var flags []string
	for _, setting := range train.Settings() {
		alone, _ := f.only(setting.Flag) // All have been read once.
		if setting.Flag == "init" {
			alone.InitialAtoms = f.InitialAtoms
		}
		if f.flags.Changed(setting.Flag) && part.Get(alone.Over(parts)) == "" {
			flags = append(flags, "--"+setting.Flag)
		}
	}
	return cmp.Or(strings.Join(flags, " and "), "the other flags")
}
