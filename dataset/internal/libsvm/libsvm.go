// Package libsvm parses LIBSVM text: on each line a label, then index:value for each feature that is not zero.
package libsvm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/parallel"
)

// File is a parsed file, still sparse.
type File struct {
	// Labels is nil if no line has a label.
	Labels []string
	// ZeroBased says that scikit-learn's comment declares the indices to count from 0.
	ZeroBased bool
	rows      []row
}

type row struct {
	line    int
	source  string
	label   string
	entries []entry // By index.
}

type entry struct {
	index int
	value float64
}

// Is reports whether content's first lines are labels and index:value pairs. Parse names any line
// that is not, so a few of those are no reason to try another format.
func Is(content string) bool {
	paired, misfits := 0, 0
	for _, line := range text.Lines(content) {
		line, _, _ = strings.Cut(line, "#")
		fields := strings.Fields(line)
		if len(fields) == 0 {
			continue
		}
		label, pairs := fields[0], fields[1:]
		if strings.Contains(label, ":") && isPair(label) {
			label, pairs = "", fields
		}
		// Of a table.
		isRow := strings.ContainsAny(label, ",;|") && (len(pairs) == 0 || strings.Trim(label, "0123456789,") != "")
		if isRow || slices.ContainsFunc(pairs, func(field string) bool { return !strings.Contains(field, ":") }) {
			misfits++
		} else if len(pairs) > 0 && isPair(pairs[0]) {
			paired++
		}
		if paired+misfits == 100 {
			break
		}
	}
	return paired > misfits
}

func isPair(field string) bool {
	index, value, _ := strings.Cut(field, ":")
	_, isNumber := cell.Number(value)
	return index == "qid" || index != "" && strings.Trim(index, "0123456789") == "" &&
		(isNumber || cell.IsMissing(value))
}

// Parse reads the lines of content. NaN is an error unless allowMissing, and so is a missing label unless isUnlabeled.
func Parse(ctx context.Context, content string, allowMissing bool, isUnlabeled func(label string) bool) (*File, error) {
	if err := memory.Check("parsing it", 16*int64(strings.Count(content, ":"))); err != nil {
		return nil, err
	}
	file := &File{}
	for number, line := range text.Lines(content) {
		line, comment, _ := strings.Cut(line, "#")
		file.ZeroBased = file.ZeroBased || strings.Contains(comment, "indices are zero-based")
		line = text.Trim(line)
		if line != "" {
			file.rows = append(file.rows, row{line: number, source: line})
		}
	}
	if len(file.rows) == 0 {
		return nil, errors.New("it has no rows")
	}
	err := parallel.Chunks(ctx, len(file.rows), 256, func(start, end int) error {
		for i := start; i < end; i++ {
			if err := file.rows[i].parse(allowMissing); err != nil {
				return fmt.Errorf("line %d: %w", file.rows[i].line, err)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	labelled := slices.ContainsFunc(file.rows, func(r row) bool { return r.label != "" })
	for _, r := range file.rows {
		if labelled && cell.IsMissingLabel(r.label) && !isUnlabeled(r.label) {
			return nil, fmt.Errorf("line %d: the label is missing", r.line)
		}
		if labelled {
			file.Labels = append(file.Labels, r.label)
		}
	}
	return file, nil
}

func (r *row) parse(allowMissing bool) error {
	fields := strings.Fields(r.source)
	if !strings.Contains(fields[0], ":") {
		if strings.Contains(fields[0], ",") {
			return fmt.Errorf("%s is several labels, and a sample can have only one", text.Quote(fields[0]))
		}
		r.label, fields = strings.Clone(fields[0]), fields[1:]
	}
	r.entries = make([]entry, 0, len(fields))
	for _, field := range fields {
		key, number, isPair := strings.Cut(field, ":")
		if key == "qid" {
			continue
		}
		index, err := strconv.ParseUint(key, 10, 30)
		if err != nil || !isPair {
			return fmt.Errorf("%s is not index:value with an index below 2^30", text.Quote(field))
		}
		value, ok := cell.Number(number)
		if !ok {
			if err := cell.Fault(number, allowMissing && number != ""); err != nil {
				return fmt.Errorf("feature %d: %w", index, err)
			}
			value = math.NaN()
		}
		r.entries = append(r.entries, entry{int(index), value})
	}
	slices.SortFunc(r.entries, func(a, b entry) int { return a.index - b.index })
	for i := 1; i < len(r.entries); i++ {
		if r.entries[i].index == r.entries[i-1].index {
			return fmt.Errorf("feature %d is given twice", r.entries[i].index)
		}
	}
	return nil
}

// Rows is the number of samples.
func (f *File) Rows() int { return len(f.rows) }

// Last is the highest index, or -1.
func (f *File) Last() int {
	last := -1
	for _, r := range f.rows {
		if len(r.entries) > 0 {
			last = max(last, r.entries[len(r.entries)-1].index)
		}
	}
	return last
}

// Having counts the rows with an index from low to high.
func (f *File) Having(low, high int) (rows int) {
	for _, r := range f.rows {
		if slices.ContainsFunc(r.entries, func(e entry) bool { return e.index >= low && e.index <= high }) {
			rows++
		}
	}
	return rows
}

// Commonest returns, in order, the up to count features that the most rows have.
// They are numbered from 0 at the index first.
func (f *File) Commonest(first, count int) []int {
	rows := map[int]int{}
	for _, r := range f.rows {
		for _, e := range r.entries {
			rows[e.index-first]++
		}
	}
	features := slices.SortedFunc(maps.Keys(rows), func(a, b int) int { return cmp.Or(rows[b]-rows[a], a-b) })
	return slices.Sorted(slices.Values(features[:min(count, len(features))]))
}

// Keep drops all but the features that Commonest gave, and numbers those in a row from first.
func (f *File) Keep(first int, features []int) {
	for i, r := range f.rows {
		f.rows[i].entries = r.entries[:0]
		for _, e := range r.entries {
			if j, found := slices.BinarySearch(features, e.index-first); found {
				f.rows[i].entries = append(f.rows[i].entries, entry{first + j, e.value})
			}
		}
	}
}

// Dense returns the samples by rows, with width features from the index first. It leaves out any others.
func (f *File) Dense(first, width int) ([]float64, error) {
	entries := 0
	for _, r := range f.rows {
		entries += len(r.entries)
	}
	if width < 1 {
		return nil, errors.New("it has no features")
	}
	if err := limit.Sparse(len(f.rows), width, entries); err != nil {
		return nil, err
	}
	values := make([]float64, len(f.rows)*width)
	for i, r := range f.rows {
		for _, e := range r.entries {
			if j := e.index - first; j >= 0 && j < width {
				values[i*width+j] = e.value
			}
		}
	}
	return values, nil
}
