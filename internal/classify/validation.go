package classify

import (
	"math"
	"sync"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

const (
	foldCount = 5
	// enoughHeld rows end the cross-validation, so that large data use a single fold.
	enoughHeld = 700
)

// renumber numbers groups from 0 in order of appearance. With none given, each of the n rows is its own.
func renumber(groups []int, n int) []int {
	numbers, seen := make([]int, n), map[int]int{}
	for row := range numbers {
		if len(groups) == 0 {
			numbers[row] = row
			continue
		}
		if _, ok := seen[groups[row]]; !ok {
			seen[groups[row]] = len(seen)
		}
		numbers[row] = seen[groups[row]]
	}
	return numbers
}

// groupLabels returns the label of each group's first row.
func (s samples) groupLabels() []int {
	var labels []int
	for row, group := range s.groups {
		if group == len(labels) {
			labels = append(labels, s.labels[row])
		}
	}
	return labels
}

// rowsOf lists the rows of the given groups in ascending order.
func (s samples) rowsOf(groups []int) []int {
	chosen := make([]bool, len(s.groups))
	for _, group := range groups {
		chosen[group] = true
	}
	var rows []int
	for row, group := range s.groups {
		if chosen[group] {
			rows = append(rows, row)
		}
	}
	return rows
}

// atMost returns s, or a stratified draw of whole groups with about n rows if s has more.
func (s samples) atMost(n int, seed uint64) samples {
	if len(s.labels) <= n {
		return s
	}
	labels := s.groupLabels()
	rows := s.rowsOf(stratify.Sample(labels, len(labels)*n/len(s.labels), seed))
	return samples{
		linalg.Rows(s.x, rows), stratify.Pick(s.labels, rows),
		renumber(stratify.Pick(s.groups, rows), len(rows)), s.classes,
	}
}

// folds lists the rows that each round of validation holds out. A class's only group
// is never held out, so tiny data may have no folds.
func (s samples) folds(seed uint64) [][]int {
	labels := s.groupLabels()
	members := stratify.Members(labels)
	var folds [][]int
	held := 0
	for _, fold := range stratify.Folds(labels, foldCount, seed) {
		var groups []int
		for _, group := range fold {
			if len(members[labels[group]]) > 1 {
				groups = append(groups, group)
			}
		}
		if len(groups) > 0 && held < enoughHeld {
			folds = append(folds, s.rowsOf(groups))
			held += len(groups)
		}
	}
	return folds
}

// score is a setting's result on held-out rows.
type score struct {
	rows, errors int
	loss         float64 // breaks ties, for the kinds that have one
}

func (s score) beats(other score) bool {
	return other.rows == 0 || s.errors < other.errors || s.errors == other.errors && s.loss < other.loss
}

// clearlyTrails reports whether s has more errors than best by over half their Poisson deviation.
func (s score) clearlyTrails(best score) bool {
	return float64(s.errors-best.errors) > 1+math.Sqrt(float64(best.errors))/2
}

func (s score) record(m *Model) {
	if s.rows > 0 {
		m.ValidationRows, m.ValidationAccuracy = s.rows, float64(s.rows-s.errors)/float64(s.rows)
	}
}

// meter passes progress from many goroutines to one callback.
type meter struct {
	mutex       sync.Mutex
	done, total int
	report      func(done, total int)
}

func (m *meter) step() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.done++
	if m.report != nil {
		m.report(m.done, m.total)
	}
}

// leave drops the steps that a search did not need, so that only the given number remain.
func (m *meter) leave(steps int) { m.done = m.total - steps }
