package sparse

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// FDDLSettings controls [FDDL]. The zero value works.
type FDDLSettings struct {
	// Settings is as for KSVD, but Sparsity plays no part, and the default of Atoms is at least the number
	// of classes. The atoms are dealt evenly to the classes, in order, and by default start as samples of theirs.
	Settings
	// L1 is λ₁, for signals whose mean squared length is 1. It is scaled to suit others. Default: 0.1.
	L1 float64
	// Fisher is λ₂. Default: 0.001.
	Fisher float64
}

// FDDLResult is a dictionary in which each atom has a class.
type FDDLResult struct {
	// Atoms are rows of unit length, and Classes has the class of each.
	Atoms   *mat.Dense
	Classes []int
	// Codes are the signals' codes, to which the atoms were last fitted.
	Codes *Codes
}

// FDDL is Fisher discrimination dictionary learning (Yang, Zhang, Feng and Zhang 2011).
// Labels are class numbers from 0. With x_c the part of a code x on the atoms of class c, it reduces
//
//	Σ (‖y − xD‖² + ‖y − x_own·D‖² + Σ_others ‖x_c·D‖² + λ₁‖x‖₁) + λ₂·(W − B + ‖X‖²),
//
// where the first sum is over the signals, and W and B are the scatters of the codes
// within and between the classes. No iteration raises it, and none needs a step size.
func FDDL(ctx context.Context, signals mat.Matrix, labels []int, settings FDDLSettings) (*FDDLResult, error) {
	y, err := trainingSignals(signals)
	if err != nil {
		return nil, err
	}
	members, err := classMembers(labels, y.RawMatrix().Rows)
	if err != nil {
		return nil, err
	}
	settings, err = settings.withDefaults(y, len(members))
	if err != nil {
		return nil, err
	}
	f := &fisherLearner{FDDLSettings: settings, signals: y, labels: labels, members: members}
	if err := f.start(); err != nil {
		return nil, err
	}
	for i := range f.Iterations {
		if err := f.code(ctx); err != nil {
			return nil, err
		}
		f.refit()
		if f.Progress != nil {
			f.Progress(i+1, f.Iterations)
		}
	}
	return &f.result, nil
}

// withDefaults also scales L1 to the signals.
func (s FDDLSettings) withDefaults(signals *mat.Dense, classes int) (FDDLSettings, error) {
	automatic := s.Atoms == 0 && s.Initial == nil
	var err error
	s.Settings, err = s.Settings.withDefaults(signals)
	if err != nil {
		return s, err
	}
	if automatic {
		s.Atoms = max(s.Atoms, classes)
	}
	switch {
	case s.Atoms < classes:
		return s, fmt.Errorf("sparse: FDDL needs an atom for each of the %d classes, but has %d", classes, s.Atoms)
	case !isWeight(s.L1) || !isWeight(s.Fisher):
		return s, fmt.Errorf("sparse: L1 is %g and Fisher %g; both must be positive and finite", s.L1, s.Fisher)
	}
	energies := linalg.SquaredNorms(signals)
	s.L1, s.Fisher = cmp.Or(s.L1, 0.1)*math.Sqrt(floats.Sum(energies)/float64(len(energies))), cmp.Or(s.Fisher, 0.001)
	return s, nil
}

type fisherLearner struct {
	FDDLSettings
	signals *mat.Dense
	labels  []int
	members [][]int
	result  FDDLResult
}

// block is the range of a class's atoms.
func (f *fisherLearner) block(class int) (first, end int) {
	return class * f.Atoms / len(f.members), (class + 1) * f.Atoms / len(f.members)
}

func (f *fisherLearner) start() (err error) {
	f.result.Codes = newCodes(len(f.labels), f.Atoms, 0)
	for class := range f.members {
		first, end := f.block(class)
		f.result.Classes = append(f.result.Classes, slices.Repeat([]int{class}, end-first)...)
	}
	if f.Initial != nil {
		f.result.Atoms, err = f.initialAtoms(f.signals)
		return err
	}
	f.result.Atoms = mat.NewDense(f.Atoms, f.signals.RawMatrix().Cols, nil)
	for class, rows := range f.members {
		first, end := f.block(class)
		atoms, err := SampleAtoms(linalg.Rows(f.signals, rows), end-first, f.Seed+uint64(class))
		if err != nil {
			return err
		}
		linalg.Slice(f.result.Atoms, first, end).Copy(atoms)
	}
	return nil
}

// code improves the codes. With the class means m_c and their mean m, the Fisher term is
// 2‖X‖² − (2Σn_c‖m_c‖² − N‖m‖²). The bracket is convex, so its tangent at the old codes bounds
// the objective from above. Under that bound the signals part company, and each has an elastic net.
func (f *fisherLearner) code(ctx context.Context) error {
	pulls := mat.NewDense(len(f.members), f.Atoms, nil) // λ₂(2m_c − m)
	mean := make([]float64, f.Atoms)
	for i, class := range f.labels {
		atoms, values := f.result.Codes.Row(i)
		for s, k := range atoms {
			pulls.RawRowView(class)[k] += 2 * f.Fisher * values[s] / float64(len(f.members[class]))
			mean[k] += values[s] / float64(len(f.labels))
		}
	}
	columns, gram := columnsAndGram(f.result.Atoms)
	f.doubleBlocks(gram)
	for k := range f.Atoms {
		gram.RawRowView(k)[k] += 2 * f.Fisher
	}
	for class := range f.members {
		simd.Axpy(-f.Fisher, mean, pulls.RawRowView(class))
	}
	var err error
	f.result.Codes, err = codeEach(ctx, f.signals, columns, f.Atoms, func() coder {
		set := newActiveSet(gram, Penalty{L1: f.L1 / 2})
		return func(i int, products []float64) ([]int, []float64, error) {
			first, end := f.block(f.labels[i])
			floats.Scale(2, products[first:end])
			simd.Axpy(1, pulls.RawRowView(f.labels[i]), products)
			return set.solve(i, products)
		}
	})
	return err
}

// doubleBlocks counts twice the pairs of atoms of one class,
// which meet both in the whole reconstruction and in their class's.
func (f *fisherLearner) doubleBlocks(pairs *mat.Dense) {
	for k, class := range f.result.Classes {
		first, end := f.block(class)
		floats.Scale(2, pairs.RawRowView(k)[first:end])
	}
}

// refit gives each atom in turn its best direction. In D the objective is tr(DᵀFD) − 2·tr(DᵀE) and a constant.
func (f *fisherLearner) refit() {
	d := f.result.Atoms.RawMatrix()
	pairs, targets := mat.NewDense(f.Atoms, f.Atoms, nil), mat.NewDense(f.Atoms, d.Cols, nil) // F and E
	for i, class := range f.labels {
		atoms, values := f.result.Codes.Row(i)
		for s, k := range atoms {
			row, weight := pairs.RawRowView(k), values[s]
			for t, l := range atoms {
				row[l] += weight * values[t]
			}
			if f.result.Classes[k] == class {
				weight *= 2
			}
			simd.Axpy(weight, f.signals.RawRowView(i), targets.RawRowView(k))
		}
	}
	f.doubleBlocks(pairs)
	for k := range f.Atoms {
		weights, target := pairs.RawRowView(k), targets.RawRowView(k)
		weights[k] = 0
		floats.Scale(-1, weights)
		simd.AddRows(target, weights, d.Data, d.Stride)
		if linalg.Normalize(target) > 0 { // An atom that no signal uses stays.
			f.result.Atoms.SetRow(k, target)
		}
	}
}
