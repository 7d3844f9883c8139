package selection

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/sparse"
)

// Criterion is one measure of how good a set of atoms is.
type Criterion interface {
	// Name labels the criterion in results and errors.
	Name() string
	// Start begins the choice of one set of atoms. Dedicated calls it once for each class, in turn.
	Start(task *Task) (Scorer, error)
}

// Scorer sets gains[k] to what atom k would add to the chosen atoms; more is better.
//
// It is called once a step, with gains zeroed: first with no atom chosen, then
// with one more each time. Gains must be finite, but those of atoms in the
// span of the chosen ones are ignored.
type Scorer func(ctx context.Context, chosen []int, gains []float64) error

// Task is what Shared and Dedicated give a criterion to work on. It is read only.
//
// The built-in criteria also take one made by hand, or a changed copy. It needs Signals and Atoms,
// and Codes and Labels if the criterion reads them. Empty Rows mean all.
type Task struct {
	Signals, Atoms *mat.Dense
	Codes          *sparse.Codes
	// Labels are the classes to tell apart. In Dedicated they are 1 for the class at hand and 0 for the rest.
	Labels []int
	// Blocks, if not nil, has the classes in their place: see [Problem].
	Blocks *Blocks
	// Rows lists the signals to reconstruct: all of them, or in Dedicated those of the class at hand.
	Rows []int
	// Seed derives from Settings.Seed, and differs from class to class.
	Seed uint64

	original  *Task // itself, if the greedy loop keeps its span
	job       *job
	span      *span
	dedicated bool
}

// probes returns Settings.Probes, or a criterion's default for the task's mode.
func (t *Task) probes(shared, dedicated int) int {
	if t.dedicated {
		return cmp.Or(t.job.Probes, dedicated)
	}
	return cmp.Or(t.job.Probes, shared)
}
