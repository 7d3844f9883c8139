package update

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// task is a problem's checked data, whose rows can be picked.
type task struct {
	source         *mat.Dense
	rows           []int      // its own among the source's, copied only when they are read; nil if it has all
	dictionary     *mat.Dense // may be nil
	learned        graph.Learned
	width, height  int
	mirrored       bool
	unseen         []int
	side           map[string][]float64
	labels         []int // one for each row, which may be graph.Unlabeled
	groups, copies []int // either may be nil, but copies make groups
	seed           uint64
	dedicated      bool
	class          int // the one that a dedicated task labels 1
}

func newTask(p Problem) (task, error) {
	signals, err := linalg.Checked("signals", p.Signals)
	if err != nil {
		return task{}, err
	}
	rows, _ := signals.Dims()
	t := task{
		source: signals, side: p.Side, labels: p.Labels, groups: p.Groups, copies: p.Copies,
		learned: p.Learned, width: p.Width, height: p.Height, mirrored: p.Mirrored, unseen: p.Unseen,
	}
	isOutside := func(row int) bool { return row < 0 || row >= rows }
	if !slices.IsSorted(t.unseen) || slices.ContainsFunc(t.unseen, isOutside) || len(t.unseen) >= max(1, rows) {
		return task{}, fmt.Errorf("the unseen rows must ascend from 0 to %d, and leave some", rows-1)
	}
	if t.labels == nil {
		t.labels = unlabeled(rows)
	}
	if err := cmp.Or(t.checkLabels(), t.checkGroups()); err != nil {
		return task{}, err
	}
	if t.groups == nil {
		t.groups = t.copies
	}
	if !linalg.IsEmpty(p.Dictionary) {
		t.dictionary, err = linalg.Checked("dictionary", p.Dictionary)
		if err != nil {
			return task{}, err
		}
		if _, width := t.dictionary.Dims(); width != signals.RawMatrix().Cols {
			return task{}, fmt.Errorf("the signals have %d features but the dictionary has %d; "+
				"both are rows", signals.RawMatrix().Cols, width)
		}
	}
	return t, linalg.CheckSide(p.Side, rows)
}

func (t task) checkLabels() error {
	if rows, _ := t.source.Dims(); len(t.labels) != rows {
		return fmt.Errorf("there are %d labels for %d signals", len(t.labels), rows)
	}
	classes := distinctClasses(t.labels)
	if len(classes) > 0 && (classes[0] != 0 || slices.Max(classes) != len(classes)-1) {
		return fmt.Errorf("%d classes have labels from %d to %d; number them from 0, without gaps, "+
			"and give %d to a signal that has none",
			len(classes), classes[0], slices.Max(classes), graph.Unlabeled)
	}
	return nil
}

func (t task) checkGroups() error {
	rows, _ := t.source.Dims()
	switch {
	case t.groups != nil && len(t.groups) != rows:
		return fmt.Errorf("there are %d group numbers for %d signals", len(t.groups), rows)
	case t.copies != nil && len(t.copies) != rows:
		return fmt.Errorf("there are %d numbers of originals for %d signals", len(t.copies), rows)
	case t.groups == nil:
		return nil
	}
	for _, copies := range stratify.Members(stratify.Number(t.copies)) {
		for _, row := range copies {
			if t.groups[row] != t.groups[copies[0]] {
				return fmt.Errorf("signals %d and %d are copies of one original, "+
					"but are in different groups", copies[0]+1, row+1)
			}
		}
	}
	return nil
}

func unlabeled(rows int) []int { return slices.Repeat([]int{graph.Unlabeled}, rows) }

// distinctClasses lists the classes that occur, in order.
func distinctClasses(labels []int) []int {
	distinct := slices.Compact(slices.Sorted(slices.Values(labels)))
	return slices.DeleteFunc(distinct, func(label int) bool { return label == graph.Unlabeled })
}

// classes is p.
func (t task) classes() int { return slices.Max(t.labels) + 1 }

// classRows lists the rows of each class.
func (t task) classRows() [][]int { return stratify.Members(t.strata())[:t.classes()] }

func (t task) hasUnlabeled() bool { return slices.Contains(t.labels, graph.Unlabeled) }

// strata is the labels for package stratify, in which the unlabelled rows are one more class.
func (t task) strata() []int { return stratify.UnlabeledLast(t.labels, t.classes()) }

// unlabeledStratum is −1 if there is none.
func (t task) unlabeledStratum() int {
	if !t.hasUnlabeled() {
		return -1
	}
	return t.classes()
}

func (t task) oneVersusRest(class int) (task, error) {
	labels := stratify.OneVersusRest(t.labels, class)
	if class < 0 || len(distinctClasses(labels)) < 2 {
		return t, fmt.Errorf("dedicated atoms need signals with the label %d and signals with another", class)
	}
	t.labels, t.dedicated, t.class = labels, true, class
	return t, nil
}

func (t task) pick(rows []int) task {
	if t.rows == nil {
		t.rows = rows
	} else {
		t.rows = stratify.Pick(t.rows, rows)
	}
	t.labels = stratify.Pick(t.labels, rows)
	t.groups = stratify.Pick(t.groups, rows)
	t.copies = stratify.Pick(t.copies, rows)
	t.side = stratify.PickEach(t.side, rows)
	return t
}

func (t task) without(rows []int) task {
	if len(rows) == 0 {
		return t
	}
	return t.pick(stratify.Complement(rows, len(t.labels)))
}

func (t task) features() int { return t.source.RawMatrix().Cols }

// signal is one row, which the caller must not change.
func (t task) signal(row int) []float64 {
	if t.rows != nil {
		row = t.rows[row]
	}
	return t.source.RawRowView(row)
}

// copied returns the task with its signals in a matrix of their own, if they are only some of the source.
func (t task) copied() task {
	if t.rows != nil {
		t.source = linalg.Rows(t.source, t.rows)
		t.rows = nil
	}
	return t
}

func (t task) signals() *mat.Dense { return t.copied().source }

func (t task) data() graph.Data {
	return graph.Data{
		Signals: t.signals(), Width: t.width, Height: t.height, Labels: t.labels, Dedicated: t.dedicated,
		Groups: t.groups, Copies: t.copies, Side: t.side, Seed: t.seed,
	}
}

// atMost returns a stratified draw of about so many rows, or t itself if it has no more.
func (t task) atMost(rows int, seed uint64) task {
	if len(t.labels) <= rows {
		return t
	}
	return t.pick(stratify.Sample(t.strata(), rows, seed))
}

// startEncoder gives the encoder's matrices their first values, but for the given ones.
func (t task) startEncoder(encoder encoders.Encoder, given graph.Learned) (*mat.Dense, graph.Learned, error) {
	data := t.data()
	data.Learned = given
	responses, learned, err := encoder.Formula().Start(data)
	if err == nil {
		_, err = linalg.Checked("its responses", responses)
	}
	if err == nil && linalg.Spread(responses) == 0 {
		err = errors.New("every signal has the same responses, so nothing can be learned")
	}
	if err != nil {
		return nil, nil, fmt.Errorf("encoder %q: %w", encoder.Name(), err)
	}
	return responses, learned, nil
}
