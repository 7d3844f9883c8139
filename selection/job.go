package selection

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/sparse"
)

// allClasses stands for the class of a shared selection.
const allClasses = -1

// job is a checked problem with complete settings, and the work that its tasks share.
type job struct {
	Settings
	signals, atoms *mat.Dense
	codes          *sparse.Codes
	labels         []int
	blocks         *Blocks
	process        func() (gaussianProcess, error)
	codeSpread     func() float64
}

func newJob(ctx context.Context, problem Problem, settings Settings) (*job, error) {
	j, err := checkedJob(problem, settings)
	if err == nil && j.codes == nil {
		j.codes, err = sparse.OMP(ctx, j.signals, j.atoms, j.Count)
	}
	return j, cmp.Or(err, ctx.Err())
}

// checkedJob is newJob without the default codes.
func checkedJob(problem Problem, settings Settings) (*job, error) {
	j := &job{Settings: settings, codes: problem.Codes, labels: problem.Labels, blocks: problem.Blocks}
	var err error
	j.Selector, err = settings.Selector.WithDefaults()
	if err != nil {
		return nil, err
	}
	j.signals, err = checkedMatrix("selection: signals", problem.Signals)
	if err != nil {
		return nil, err
	}
	j.atoms, err = checkedMatrix("selection: atoms", problem.Atoms)
	if err != nil {
		return nil, err
	}
	err = j.check()
	if err != nil {
		return nil, err
	}
	atoms, features := j.atoms.Dims()
	j.Count = min(cmp.Or(j.Count, 30), atoms, features)
	j.process = sync.OnceValues(func() (gaussianProcess, error) { return newGaussianProcess(j.codes) })
	j.codeSpread = sync.OnceValue(func() float64 { return spreadOf(j.codes) })
	return j, nil
}

// checkedMatrix also refuses a matrix of zeros, and one so large or small that sums of squared
// codes could leave float64.
func checkedMatrix(name string, m mat.Matrix) (*mat.Dense, error) {
	dense, err := linalg.Checked(name, m)
	if err != nil {
		return nil, err
	}
	if largest := linalg.Magnitude(dense); largest < 1e-60 || largest > 1e60 {
		return nil, fmt.Errorf("%s: the largest magnitude is %g; it must be from 1e-60 to 1e60", name, largest)
	}
	return dense, nil
}

func (j *job) check() error {
	rows, features := j.signals.Dims()
	atoms, atomFeatures := j.atoms.Dims()
	switch {
	case j.Count < 0 || j.Probes < 0:
		return fmt.Errorf("selection: count is %d and probes %d; neither may be negative", j.Count, j.Probes)
	case atomFeatures != features:
		return fmt.Errorf("selection: signals have %d features but atoms have %d; both are rows",
			features, atomFeatures)
	case len(j.labels) != rows:
		return fmt.Errorf("selection: %d labels for %d signals", len(j.labels), rows)
	}
	if i := slices.IndexFunc(j.labels, func(label int) bool { return label < 0 || label >= rows }); i >= 0 {
		return fmt.Errorf("selection: signal %d has the label %d; number the classes from 0, without gaps",
			i+1, j.labels[i])
	}
	if j.codes != nil {
		if r, c := j.codes.Dims(); r != rows || c != atoms {
			return fmt.Errorf("selection: the codes are %d×%d, but there are %d signals and %d atoms",
				r, c, rows, atoms)
		}
	}
	if j.blocks != nil {
		return j.blocks.check(atoms)
	}
	return nil
}

// task sets up the choice of atoms for one class, or for allClasses.
func (j *job) task(class int) *Task {
	task := &Task{
		Signals: j.signals, Atoms: j.atoms, Codes: j.codes, Labels: slices.Clone(j.labels), Blocks: j.blocks,
		Seed: substream(j.Seed, class), job: j, span: newSpan(j.atoms), dedicated: class != allClasses,
	}
	task.original = task
	for i, label := range j.labels {
		switch class {
		case allClasses:
			task.Rows = append(task.Rows, i)
		case label:
			task.Rows, task.Labels[i] = append(task.Rows, i), 1
		default:
			task.Labels[i] = 0
		}
	}
	return task
}

// substream derives a seed from another. The large odd step keeps the streams of nearby seeds apart.
func substream(seed uint64, index int) uint64 { return (seed + uint64(index+2)) * 0x9e3779b97f4a7c15 }

func (j *job) report(done, total int) {
	if j.Progress != nil {
		j.Progress(done, total)
	}
}
