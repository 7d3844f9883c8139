// Package encoders holds the ways in which a signal becomes a code.
//
// An encoder is an expression of the signals Y and the atoms D, written with package graph. It gives
// the responses R, and the codes are RΦ. The one expression serves both to train and to encode.
// [New] makes an encoder from a function, and [Tunable] one with parameters. [Register] brings it
// to the command line and to saved models.
package encoders

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/parameter"
	"github.com/itdl-go/itdl/objectives"
)

// Encoder is a named [graph.Encoder]. The zero value is [Linear].
type Encoder struct {
	tuning   parameter.Tuning
	formula  func(e *graph.Encoding, value objectives.Values) graph.Expr
	defaults Defaults
}

// Defaults is how an encoder is trained, where the user's settings leave it open. The optimiser is Adam.
type Defaults struct {
	// Objective defaults to objectives.Softmax().
	Objective objectives.Objective
	// Passes is how often the update goes through the signals, in at least 200 steps and at most 3000. Default: 50.
	Passes int
	// Steps, if positive, takes the place of Passes.
	Steps int
	// Batch is the size of a mini-batch. Default: 256.
	Batch int
	// Step is Adam's rate. Default: 0.1.
	Step float64
	// Principal says that the encoder needs no dictionary. The update climbs on the responses themselves, and Φ then
	// becomes their leading principal directions. The atoms are what best rebuilds the signals from that code.
	Principal bool
	// Images says that the encoder reads [graph.Encoding.Images], and has its dictionaries learned from what it gives
	// [graph.Encoding.Dictionary]. Its pixels are not scaled, and its code is principal directions, as with Principal.
	// The other fields then default to the values of [Patches]: evidence, 100 Steps, a Batch of 320, a Step of 0.2,
	// and those in brackets below.
	Images bool
	// Beta1 and Beta2 are the decays of Adam's moments. Default: 0.9 and 0.999 [0.8 and 0.95].
	Beta1, Beta2 float64
	// KernelPace multiplies the steps of the kernel that evidence learns. Default: 1 [0.07].
	KernelPace float64
	// PerClass, if positive, has a mini-batch hold so many signals of each of some classes, where it cannot hold as
	// many of all, and the objective has no matrix by class. Default: 0 [8].
	PerClass int
	// Shift moves each image of a mini-batch at random, by up to this share of its sides. Default: 0 [1/16].
	Shift float64
}

// Linear is the code YΦ, where Φ is the pseudo-inverse of the selected atoms.
func Linear() Encoder { return Encoder{} }

// New names a formula.
func New(name string, formula graph.Encoder) Encoder {
	return Tunable(name, nil, func(e *graph.Encoding, _ objectives.Values) graph.Expr { return formula(e) })
}

// Tunable names a formula that has parameters, as [objectives.Tunable] does. [Parse] and [With] change them.
func Tunable(
	name string, parameters []objectives.Parameter, formula func(e *graph.Encoding, value objectives.Values) graph.Expr,
) Encoder {
	return Encoder{tuning: parameter.Tuning{Base: name, Declared: slices.Clone(parameters)}, formula: formula}
}

// Name identifies the encoder in messages and saved models, with the parameters that are not at their defaults.
func (e Encoder) Name() string {
	if e.formula == nil {
		return "linear"
	}
	return e.tuning.Name()
}

// IsLinear reports whether e is [Linear].
func (e Encoder) IsLinear() bool { return e.formula == nil }

// IsPrincipal reports whether e was declared so: see [Defaults].
func (e Encoder) IsPrincipal() bool { return e.defaults.Principal && e.formula != nil }

// Defaults returns what [Declare] gave, with the rest filled in. [Linear] has those of package update instead.
func (e Encoder) Defaults() Defaults {
	d := e.defaults
	if d.Images {
		d = d.forImages()
	}
	d.Beta1 = cmp.Or(d.Beta1, 0.9)
	d.Beta2 = cmp.Or(d.Beta2, 0.999)
	d.KernelPace = cmp.Or(d.KernelPace, 1)
	if d.Objective == nil {
		d.Objective = objectives.Softmax()
	}
	d.Passes = cmp.Or(d.Passes, 50)
	d.Batch = cmp.Or(d.Batch, 256)
	d.Step = cmp.Or(d.Step, 0.1)
	return d
}

func (d Defaults) forImages() Defaults {
	if d.Objective == nil {
		d.Objective = objectives.Evidence()
	}
	if d.Passes == 0 {
		d.Steps = cmp.Or(d.Steps, 100)
	}
	d.Batch = cmp.Or(d.Batch, 320)
	d.Step = cmp.Or(d.Step, 0.2)
	d.Beta1 = cmp.Or(d.Beta1, 0.8)
	d.Beta2 = cmp.Or(d.Beta2, 0.95)
	d.KernelPace = cmp.Or(d.KernelPace, 0.07)
	d.PerClass = cmp.Or(d.PerClass, 8)
	d.Shift = cmp.Or(d.Shift, 1.0/16)
	return d
}

// Declare returns the encoder with these defaults.
func Declare(encoder Encoder, defaults Defaults) Encoder {
	encoder.defaults = defaults
	return encoder
}

// With returns the encoder with one parameter changed, as in With(Threshold(), "noise", 0.3).
func With[T float64 | int | string](encoder Encoder, name string, value T) (Encoder, error) {
	return encoder.with([]string{fmt.Sprint(name, "=", value)})
}

func (e Encoder) with(fields []string) (_ Encoder, err error) {
	e.tuning, err = e.tuning.With(fields)
	if err != nil {
		return Encoder{}, fmt.Errorf("encoder %s: %w", e.Name(), err)
	}
	return e, nil
}
