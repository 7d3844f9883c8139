package train

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/selection"
)

// Model is a trained pipeline from raw samples to classes. It never changes, and is safe for concurrent use.
type Model struct {
	state        state
	predictor    *predictor
	others       []*Model // of an average
	allowMissing bool
}

func newModel(s state) (*Model, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	others, err := s.newOthers()
	if err != nil {
		return nil, err
	}
	return &Model{state: s, predictor: newPredictor(s.Settings.Encoder, s.Sets, s.Head), others: others}, nil
}

// Classes returns the class names, in the order of dedicated atoms and codes.
func (m *Model) Classes() []string { return slices.Clone(m.state.Classes) }

// Counts returns the number of training samples of each class.
func (m *Model) Counts() []int { return slices.Clone(m.state.Counts) }

// UnlabeledCount returns the number of training samples that had no class.
func (m *Model) UnlabeledCount() int { return m.state.Unlabeled }

// Notes returns what training had to say, such as that it used a subset or met an iteration cap.
func (m *Model) Notes() []string { return slices.Clone(m.state.Notes) }

// Magnitude returns the largest absolute value in the training samples. Data on quite
// another scale, such as pixels in [0, 1] for a model of [0, 255], is likely a mistake.
func (m *Model) Magnitude() float64 { return m.state.Input.Magnitude }

// LeastMagnitude returns the largest absolute value that 99% of the training samples reach, each by itself.
// It is 0 for a model of format 3 or earlier.
func (m *Model) LeastMagnitude() float64 { return m.state.Input.LeastMagnitude }

// Config returns the settings of training, with the defaults filled in, which repeat it. Code and
// data are not saved: a user's own objective, criteria or initial atoms must be set again.
func (m *Model) Config() Config { return m.state.Settings.config() }

// Classifier returns Config().Classifier with the values that validation chose.
func (m *Model) Classifier() Classifier {
	return m.state.Settings.Classifier.chosenBy(m.state.Head.Classifier)
}

// Describe names the classifier for people, with the values that are set.
func (c Classifier) Describe() string {
	parts := []string{string(cmp.Or(c.Kind, Linear))}
	add := func(name string, value float64) {
		if value > 0 {
			parts = append(parts, fmt.Sprintf("%s = %.4g", name, value))
		}
	}
	add("C", c.C)
	add("γ", c.Gamma)
	add("relative γ", c.RelativeGamma)
	add("k", float64(c.Neighbors))
	return strings.Join(parts, ", ")
}

func (c Classifier) chosenBy(fitted *classifiers.Model) Classifier {
	if fitted == nil {
		return c
	}
	report := fitted.Report()
	c.C = cmp.Or(report.C, c.C)
	c.Neighbors = cmp.Or(report.Neighbors, c.Neighbors)
	if report.Gamma > 0 {
		c.Gamma = report.Gamma
		c.RelativeGamma = 0
	}
	return c
}

// Dictionary is one set of T atoms, and how it came about.
type Dictionary struct {
	// Class is the one that the atoms are dedicated to, or empty if they are shared.
	Class string
	// Atoms is D, T×n, and Phi is its pseudo-inverse, n×T. A signal y has the code y·Phi.
	// An encoder has all K atoms, and a row of Phi for each of its responses. The selected atoms come first,
	// but [Config.InitialAtoms] keep their order.
	Atoms, Phi *mat.Dense
	// Origins gives each of the Atoms the row of the initial dictionary that it began as.
	// It is nil without a dictionary.
	Origins []int
	// Learned holds what else the objective and the encoder learned, by name,
	// such as "proxies" or "encoder.thresholds".
	Learned graph.Learned
	// Selected is the atoms before the update, and Selection says how they were chosen.
	Selected  *mat.Dense
	Selection selection.Result
	// Trace records the update.
	Trace Trace
}

// Dictionaries returns a copy of the shared set of atoms, or of each class's.
func (m *Model) Dictionaries() []Dictionary {
	dictionaries := make([]Dictionary, len(m.state.Sets))
	for i, set := range m.state.Sets {
		d := Dictionary{
			Atoms: mat.DenseCopyOf(set.Atoms), Phi: mat.DenseCopyOf(set.Phi), Selected: mat.DenseCopyOf(set.Selected),
			Selection: selection.Result{
				Atoms: slices.Clone(set.Selection.Atoms),
				Terms: slices.Clone(set.Selection.Terms),
			},
			Trace: set.Trace, Learned: graph.Learned{}, Origins: set.origins(set.Atoms.RawMatrix().Rows),
		}
		for name, value := range set.Learned {
			d.Learned[name] = mat.DenseCopyOf(value)
		}
		for _, values := range []*[]float64{&d.Trace.Values, &d.Trace.Sigmas, &d.Trace.Validation} {
			*values = slices.Clone(*values)
		}
		d.Trace.Outputs = maps.Clone(d.Trace.Outputs)
		for name, values := range d.Trace.Outputs {
			d.Trace.Outputs[name] = slices.Clone(values)
		}
		for t, term := range d.Selection.Terms {
			d.Selection.Terms[t].Gains = slices.Clone(term.Gains)
		}
		if m.state.Settings.Mode == Dedicated {
			d.Class = m.state.Classes[i]
		}
		dictionaries[i] = d
	}
	return dictionaries
}
