package graph

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Data is what a formula is evaluated on.
type Data struct {
	// Signals is Y, with N rows of n features.
	Signals mat.Matrix
	// Width and Height are those of the signals as images, for [Encoding.Images]. Default: they are no images.
	Width, Height int
	// Labels holds each row's class, numbered from 0 without gaps, or [Unlabeled]. It may be nil if no row has a class.
	Labels []int
	// Dedicated says that Φ belongs to class 1, and that class 0 is all the other classes.
	Dedicated bool
	// Groups gives one number to the rows of a group, such as a subject's samples. Default: those of Copies.
	Groups []int
	// Copies gives one number to the rows that are copies of one original, and to the original. Default: none.
	Copies []int
	// Side holds the columns of [Graph.Side], each with a value for every row. Default: none.
	Side map[string][]float64
	// Encoder stands between the signals and Φ. Default: none, so the codes are YΦ.
	Encoder Encoder
	// Unprojected makes the encoder's responses the codes themselves. There is then no Φ: give a program nil
	// for it, or any 1×1 matrix, whose gradient is 0.
	Unprojected bool
	// Learned gives learned matrices a value in place of their start. An Encoder needs [EncoderAtoms].
	Learned Learned
	// Seed decides what [Graph.Random] draws. Default: 0, a seed like any other.
	Seed uint64
}

// Reads says what a formula asks of its data.
type Reads struct {
	// Labels says that it needs the classes.
	Labels bool
	// Unlabeled says that it would see unlabelled samples, since some of it lies outside [OnLabeled].
	Unlabeled bool
	// Mask says that it asks which samples are labelled, through [Graph.Labeled] or [Graph.LabeledRows].
	Mask bool
	// Groups and Copies say that it asks which rows belong together.
	Groups, Copies bool
	// Weights says that it heeds the samples' weights.
	Weights bool
	// Random, Progress and State say that it uses those, and so changes from one step to the next.
	// A draw in the start of a learned matrix does not count.
	Random, Progress, State bool
}

// Changes says that the formula is another function in each step, which no line search can follow.
func (r Reads) Changes() bool { return r.Random || r.Progress || r.State }

// Reads says what the formula asks of its data.
func (p *Program) Reads() Reads { return p.reads }

// withLabels returns the data with a label for each row, in a slice of its own.
func (d Data) withLabels() Data {
	if rows, _ := d.Signals.Dims(); d.Labels == nil {
		d.Labels = slices.Repeat([]int{Unlabeled}, rows)
	} else {
		d.Labels = slices.Clone(d.Labels)
	}
	return d
}

// classes is p.
func (d Data) classes() int {
	if len(d.Labels) == 0 {
		return 0
	}
	return slices.Max(d.Labels) + 1
}

func (d Data) check() error {
	rows, _ := d.Signals.Dims()
	switch {
	case len(d.Labels) != rows:
		return fmt.Errorf("there are %d labels for %d signals", len(d.Labels), rows)
	case d.Groups != nil && len(d.Groups) != rows:
		return fmt.Errorf("there are %d group numbers for %d signals", len(d.Groups), rows)
	case d.Copies != nil && len(d.Copies) != rows:
		return fmt.Errorf("there are %d numbers of originals for %d signals", len(d.Copies), rows)
	}
	classes := slices.Compact(slices.Sorted(slices.Values(d.Labels)))
	if classes[0] == Unlabeled {
		classes = classes[1:]
	}
	for i, class := range classes {
		if class != i {
			return fmt.Errorf("labels must count from 0 without gaps, but class %d stands where %d should", class, i)
		}
	}
	if d.Dedicated && len(classes) != 2 {
		return fmt.Errorf("dedicated data has the classes 0 and 1, not %d classes", len(classes))
	}
	return nil
}
