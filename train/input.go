package train

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/linalg"
)

// input describes the raw samples.
type input struct {
	Features    int            `json:"features"`
	Width       int            `json:"width,omitzero"`
	Height      int            `json:"height,omitzero"`
	Channels    int            `json:"channels,omitzero"`
	Columns     []string       `json:"columns,omitempty"`
	LabelColumn string         `json:"label_column,omitempty"`
	ZeroBased   bool           `json:"zero_based,omitzero"`
	Layout      dataset.Layout `json:"layout,omitzero"`
	Fill        []float64      `json:"fill,omitempty"` // for each feature, what stands in for NaN
	Magnitude   float64        `json:"magnitude"`      // the largest |value|
	// LeastMagnitude is the largest |value| of a sample that has small ones.
	LeastMagnitude float64 `json:"least_magnitude,omitzero"`
}

func newInput(data *dataset.Set, fill []float64, filled *mat.Dense) input {
	o := data.ReadOptions()
	least, magnitude := linalg.MagnitudeRange(filled)
	return input{
		Features: o.Features, Width: o.Width, Height: o.Height, Channels: data.Channels,
		Columns: o.Columns, LabelColumn: o.LabelColumn, ZeroBased: o.ZeroBased, Layout: o.Layout,
		Fill: fill, Magnitude: magnitude, LeastMagnitude: least,
	}
}

// ReadOptions returns the options that make [dataset.Read] give samples as the model
// needs them: its width, its image shape, and its columns in their order.
func (m *Model) ReadOptions() dataset.Options {
	in := m.state.Input
	return dataset.Options{
		Features: in.Features, Width: in.Width, Height: in.Height, Color: in.Channels > 0,
		Columns: slices.Clone(in.Columns), LabelColumn: in.LabelColumn, ZeroBased: in.ZeroBased, Layout: in.Layout,
		AllowMissing: m.allowMissing || in.Fill != nil,
	}
}

func (in input) image() imageShape { return imageShape{in.Width, in.Height, in.Channels} }

func (in input) validate() error {
	if in.Channels != 0 && in.Channels != 3 {
		return fmt.Errorf("images have %d channels; colour has 3, and grey 0", in.Channels)
	}
	isImage := in.Width != 0 || in.Height != 0 || in.Channels != 0
	sidesFit := min(in.Width, in.Height) >= 1 && max(in.Width, in.Height) <= in.Features
	if isImage && (!sidesFit || in.image().values() != in.Features) {
		return fmt.Errorf("images of %d×%d do not have %d features", in.Width, in.Height, in.Features)
	}
	if in.Fill != nil && len(in.Fill) != in.Features {
		return fmt.Errorf("there are %d values to fill %d features with", len(in.Fill), in.Features)
	}
	if in.Columns != nil && len(in.Columns) != in.Features {
		return fmt.Errorf("there are %d column names for %d features", len(in.Columns), in.Features)
	}
	return nil
}
