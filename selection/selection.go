// Package selection picks a few atoms of a dictionary, greedily, by a weighted sum of criteria.
//
// The default is information-theoretic dictionary selection (ITDS), whose
// criteria are Compactness, Discrimination and Reconstruction. Named gives its
// rivals, and any Criterion can take part. Equation numbers are those of Qiu, Patel
// and Chellappa, "Information-theoretic Dictionary Learning for Image Classification".
//
// Signals and atoms are rows. Inputs are never changed, and results do not
// depend on the number of threads.
package selection

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/sparse"
)

// Problem is a dictionary to choose from, and the data to judge it on.
type Problem struct {
	Signals, Atoms mat.Matrix
	// Codes are the signals' codes on Atoms. Default: OMP, with Settings.Count as the sparsity.
	Codes *sparse.Codes
	// Labels gives each signal's class, numbered from 0.
	Labels []int
	// Blocks, in Shared, is what Discrimination reads in place of the Codes and Labels. Default: none.
	Blocks *Blocks
}

// Settings controls a selection. The zero value works.
type Settings struct {
	// Count is the number of atoms to choose, for each class in Dedicated. Default: 30.
	Count int
	// Selector scores the candidates. Default: itds.
	Selector Selector
	// Probes is about how many signals Discrimination and Projection average over.
	// Their densities rest on four times as many, so the cost grows with its square.
	// With as many probes as signals nothing is sampled.
	// Default: 768 in Shared and 384 in Dedicated; for Projection, 384 and 128.
	Probes int
	// Seed fixes every random draw. Default: 0, a seed like any other.
	Seed uint64
	// Progress is called after each step, on the caller's goroutine. Default: none.
	Progress func(done, total int)
	// Distinct keeps Dedicated from giving a class an atom of an earlier class,
	// as long as another candidate remains. Default: classes may share atoms.
	Distinct bool
}

// Result is one set of chosen atoms.
type Result struct {
	// Atoms are rows of Problem.Atoms, in the order chosen. They are linearly
	// independent, so there are fewer than Settings.Count if the dictionary spans fewer directions.
	Atoms []int `json:"atoms"`
	// Terms has an entry for each criterion of the selector.
	Terms []Term `json:"terms"`
}

// Term is the part that one criterion played.
type Term struct {
	Name   string  `json:"name"`
	Weight float64 `json:"weight"`
	// Gains holds the chosen atom's gain at each step, before weighting.
	Gains []float64 `json:"gains"`
}

// Shared chooses one set of atoms for all the classes (Algorithm 1).
func Shared(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	j, err := newJob(ctx, problem, settings)
	if err != nil {
		return nil, err
	}
	return j.choose(ctx, j.task(allClasses), nil, func(done int) { j.report(done, j.Count) })
}

// Dedicated chooses a set of atoms for each class (Algorithm 2): one that
// reconstructs the class and tells it from the rest.
func Dedicated(ctx context.Context, problem Problem, settings Settings) ([]*Result, error) {
	j, err := newJob(ctx, problem, settings)
	if err != nil {
		return nil, err
	}
	if problem.Blocks != nil {
		return nil, errors.New("selection: blocks serve all the classes, so they cannot go with Dedicated")
	}
	members := stratify.Members(problem.Labels)
	if class := slices.IndexFunc(members, func(rows []int) bool { return len(rows) == 0 }); class >= 0 {
		return nil, fmt.Errorf("selection: no signal has the label %d; number the classes from 0, without gaps", class)
	}
	results := make([]*Result, len(members))
	taken := make([]bool, j.atoms.RawMatrix().Rows)
	for class := range results {
		progress := func(done int) { j.report(class*j.Count+done, len(results)*j.Count) }
		results[class], err = j.choose(ctx, j.task(class), taken, progress)
		if err != nil {
			return nil, fmt.Errorf("class %d: %w", class, err)
		}
		for _, atom := range results[class].Atoms {
			taken[atom] = settings.Distinct
		}
	}
	return results, nil
}
