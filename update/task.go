package update

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// task is a problem's checked data, whose rows can be picked.
type task struct {
	signals, dictionary *mat.Dense // the second may be nil
	side                map[string][]float64
	labels, groups      []int
	dedicated           bool
	class               int // the one that a dedicated task labels 1
}

func newTask(p Problem) (task, error) {
	signals, err := linalg.Checked("signals", p.Signals)
	if err != nil {
		return task{}, err
	}
	rows, _ := signals.Dims()
	switch classes := distinct(p.Labels); {
	case len(p.Labels) != rows:
		return task{}, fmt.Errorf("there are %d labels for %d signals", len(p.Labels), rows)
	case p.Groups != nil && len(p.Groups) != rows:
		return task{}, fmt.Errorf("there are %d group numbers for %d signals", len(p.Groups), rows)
	case classes[0] != 0 || slices.Max(classes) != len(classes)-1:
		return task{}, fmt.Errorf("%d classes have labels from %d to %d; number them from 0, without gaps", len(classes), classes[0], slices.Max(classes))
	}
	t := task{signals: signals, side: p.Side, labels: p.Labels, groups: p.Groups}
	if !linalg.IsEmpty(p.Dictionary) {
		if t.dictionary, err = linalg.Checked("dictionary", p.Dictionary); err != nil {
			return task{}, err
		}
		if _, width := t.dictionary.Dims(); width != signals.RawMatrix().Cols {
			return task{}, fmt.Errorf("the signals have %d features but the dictionary has %d; both are rows", signals.RawMatrix().Cols, width)
		}
	}
	return t, linalg.CheckSide(p.Side, rows)
}

func distinct(labels []int) []int { return slices.Compact(slices.Sorted(slices.Values(labels))) }

func (t task) oneVersusRest(class int) (task, error) {
	labels := make([]int, len(t.labels))
	for i, label := range t.labels {
		if label == class {
			labels[i] = 1
		}
	}
	if len(distinct(labels)) < 2 {
		return t, fmt.Errorf("dedicated atoms need signals with the label %d and signals without it", class)
	}
	t.labels, t.dedicated, t.class = labels, true, class
	return t, nil
}

// pick drops the groups, as only the whole task is split.
func (t task) pick(rows []int) task {
	t.signals, t.labels, t.groups = linalg.Rows(t.signals, rows), stratify.Pick(t.labels, rows), nil
	t.side = stratify.PickEach(t.side, rows)
	return t
}

func (t task) data() graph.Data {
	return graph.Data{Signals: t.signals, Labels: t.labels, Dedicated: t.dedicated, Side: t.side}
}
