package classify

import (
	"fmt"
	"math"
	"sync"

	"github.com/itdl-go/itdl/internal/stratify"
)

const (
	foldCount = 5
	// enoughHeld rows end the cross-validation, so that large data use a single fold.
	enoughHeld = 700
)

// atMost returns s, or a stratified draw of whole groups with about n rows if s has more.
func (s Samples) atMost(n int, seed uint64) Samples {
	if len(s.Labels) <= n {
		return s
	}
	return s.Pick(stratify.Group(s.Labels, s.Groups).Sample(n, seed))
}

// folds lists the rows that each round of validation holds out. Tiny data may have none.
func (s Samples) folds(seed uint64) [][]int {
	return stratify.Group(s.Labels, s.Groups).Rounds(foldCount, enoughHeld, seed)
}

// membersWithout lists each class's rows but the held ones.
func (s Samples) membersWithout(held []int) [][]int {
	members := make([][]int, s.Classes)
	for _, row := range stratify.Complement(held, len(s.Labels)) {
		members[s.Labels[row]] = append(members[s.Labels[row]], row)
	}
	return members
}

// score is a setting's result on held-out rows.
type score struct {
	rows           int
	weight, errors float64 // of all the rows, and of those that it got wrong
	loss           float64 // breaks ties, for the solvers that have one
}

func (s *score) count(data Samples, row, predicted int) {
	weight := data.Weights[row]
	s.rows, s.weight = s.rows+1, s.weight+weight
	if predicted != data.Labels[row] {
		s.errors += weight
	}
}

func (s score) beats(other score) bool {
	return other.rows == 0 || s.errors < other.errors || s.errors == other.errors && s.loss < other.loss
}

// clearlyTrails reports whether s has more errors than best by over half their Poisson deviation.
func (s score) clearlyTrails(best score) bool {
	return s.errors-best.errors > 1+math.Sqrt(best.errors)/2
}

// Findings are what a solver has to say about its training.
type Findings struct {
	// ValidationAccuracy is the score that chose the settings, so it is a little optimistic.
	// ValidationRows counts the rows behind it, and is 0 if nothing was validated.
	ValidationAccuracy float64  `json:"validation_accuracy,omitzero"`
	ValidationRows     int      `json:"validation_rows,omitzero"`
	Warnings           []string `json:"warnings,omitempty"`
}

// Found lets an interface reach the findings of any machine that embeds them.
func (f Findings) Found() Findings { return f }

func (f *Findings) record(s score) {
	if s.rows > 0 {
		f.ValidationRows = s.rows
		f.ValidationAccuracy = (s.weight - s.errors) / s.weight
	}
}

func (f *Findings) warnUnconverged(converged []bool, name string, limit int, c float64) {
	stopped := 0
	for _, ok := range converged {
		if !ok {
			stopped++
		}
	}
	if stopped > 0 {
		f.Warnings = append(f.Warnings, fmt.Sprintf(
			"the %s SVM reached its limit of %d iterations in %d of %d problems: try a C below %.3g, "+
				"or scale the features",
			name, limit, stopped, len(converged), c))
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
