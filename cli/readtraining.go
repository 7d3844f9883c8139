package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"github.com/itdl-go/itdl/dataset"
)

func (r *readFlags) declareUnlabeled(flags *pflag.FlagSet) {
	flags.StringVar(&r.unlabeledFile, "unlabeled", "",
		"`DATA` without labels, which serves the scaling, the dictionary and the update")
	flags.Var(optionalText{&r.UnlabeledAs}, "unlabeled-as",
		"use the rows with this `LABEL`, such as -1 or ?, as unlabelled samples")
}

// optionalText is a flag whose empty value differs from its absence.
type optionalText struct{ text **string }

func (optionalText) Type() string { return "string" }

func (o optionalText) String() string {
	if *o.text == nil {
		return ""
	}
	return **o.text
}

func (o optionalText) Set(text string) error {
	*o.text = &text
	return nil
}

// readTraining is read, with the unlabelled samples. With anyColor, images keep their colour if they have any.
func (r readFlags) readTraining(
	ctx context.Context, c *console, path string, anyColor, needsLabels bool,
) (*dataset.Set, error) {
	isOpen := !r.flags.Changed("color")
	read := r.readSilently
	if isOpen && anyColor {
		read = r.readWithAnyColor
	}
	data, err := read(ctx, c, path)
	if err != nil {
		return nil, err
	}
	noteReading(c, path, data)
	if isOpen && data.HasColor && data.Channels == 0 {
		c.note("note: the images have colour, which is turned to grey; --color keeps it, and --preset auto tries both")
	}
	if needsLabels || data.Labels != nil {
		if err := checkLabels(path, data); err != nil {
			return nil, err
		}
	}
	return data, r.addUnlabeled(ctx, c, data)
}

// readWithAnyColor reads again if its first guess was wrong. Photographs that need shrinking are slow to read,
// and most have colour.
func (r readFlags) readWithAnyColor(ctx context.Context, c *console, path string) (*dataset.Set, error) {
	info, err := os.Stat(path)
	r.Color = r.Shrink && err == nil && info.IsDir()
	data, err := r.readSilently(ctx, c, path)
	if err != nil || data.HasColor == (data.Channels > 0) || !data.HasColor && !r.Color {
		return data, err
	}
	r.Color = data.HasColor
	data, err = r.readSilently(ctx, c, path)
	if err != nil {
		return nil, fmt.Errorf("reading the colours, which --color=false leaves out: %w", err)
	}
	return data, nil
}

// addUnlabeled reads the file of --unlabeled as the training data was read.
func (r readFlags) addUnlabeled(ctx context.Context, c *console, data *dataset.Set) error {
	if r.unlabeledFile == "" {
		return nil
	}
	if r.UnlabeledAs != nil {
		return usageError{errors.New("give --unlabeled or --unlabeled-as, not both")}
	}
	reading := r.like(data.ReadOptions())
	reading.EveryRow = true
	reading.LabelsFile = ""
	reading.Label = ""
	reading.YVar = ""
	reading.Group = r.Group
	reading.Side = r.Side
	reading.KeepGroups = true
	extra, err := reading.read(ctx, c, r.unlabeledFile)
	if err != nil && r.Group != "" { // Without the column, each sample is a group of its own.
		reading.Group = ""
		extra, err = reading.read(ctx, c, r.unlabeledFile)
	}
	if err != nil {
		return fmt.Errorf("--unlabeled: %w", err)
	}
	if extra.Labels != nil {
		c.note(fmt.Sprintf("note: the labels in %s are not used", r.unlabeledFile))
	}
	noteScaleBeside(c, r.unlabeledFile, extra, data)
	extra.Labels = nil
	data.Unlabeled = extra
	return nil
}
