// Package libsvm parses LIBSVM text: on each line a label, then index:value for each feature that is not zero.
package libsvm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/parallel"
)

// File is a parsed file, still sparse.
type File struct {
	// Labels is nil if no line has a label.
	Labels []string
	// ZeroBased says that index 0 occurs, or that scikit-learn's comment declares it.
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

// Is reports whether one of content's first lines is a label and index:value pairs alone.
func Is(content string) bool {
	for number, line := range text.Lines(content) {
		line, _, _ = strings.Cut(line, "#")
		if strings.Contains(line, ":") {
			fields := strings.Fields(line)
			pairs := fields[min(1, len(fields)-1):]
			if isPair(pairs[0]) && !slices.ContainsFunc(pairs, func(field string) bool { return !strings.Contains(field, ":") }) {
				return true
			}
		}
		if number == 100 {
			break
		}
	}
	return false
}

func isPair(field string) bool {
	index, value, _ := strings.Cut(field, ":")
	_, isNumber := cell.Number(value)
	return index == "qid" || index != "" && strings.Trim(index, "0123456789") == "" && (isNumber || cell.IsMissing(value))
}

// Parse reads the lines of content. NaN is an error unless allowMissing.
func Parse(ctx context.Context, content string, allowMissing bool) (*File, error) {
	file := &File{}
	for number, line := range text.Lines(content) {
		line, comment, _ := strings.Cut(line, "#")
		file.ZeroBased = file.ZeroBased || strings.Contains(comment, "indices are zero-based")
		if line = text.Trim(line); line != "" {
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
		if labelled && cell.IsMissingLabel(r.label) {
			return nil, fmt.Errorf("line %d: the label is missing", r.line)
		}
		if labelled {
			file.Labels = append(file.Labels, r.label)
		}
		file.ZeroBased = file.ZeroBased || len(r.entries) > 0 && r.entries[0].index == 0
	}
	return file, nil
}

func (r *row) parse(allowMissing bool) error {
	fields := strings.Fields(r.source)
	if !strings.Contains(fields[0], ":") {
		if strings.Contains(fields[0], ",") {
			return fmt.Errorf("%s is several labels, and a sample can have only one", text.Quote(fields[0]))
		}
		r.label, fields = cell.Label(fields[0]), fields[1:]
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

// base is the index of the first feature.
func (f *File) base() int {
	if f.ZeroBased {
		return 0
	}
	return 1
}

// Width is the number of features up to the last that occurs.
func (f *File) Width() (width int) {
	for _, r := range f.rows {
		if len(r.entries) > 0 {
			width = max(width, r.entries[len(r.entries)-1].index-f.base()+1)
		}
	}
	return width
}

// Dense returns the samples by rows. Their width is Width, or atLeast if that is more.
func (f *File) Dense(atLeast int) (values []float64, rows, width int, err error) {
	base, entries := f.base(), 0
	rows, width = len(f.rows), max(f.Width(), atLeast)
	for _, r := range f.rows {
		entries += len(r.entries)
	}
	if width == 0 {
		return nil, 0, 0, errors.New("it has no features")
	}
	if err := limit.Sparse(rows, width, entries); err != nil {
		return nil, 0, 0, err
	}
	values = make([]float64, rows*width)
	for i, r := range f.rows {
		for _, e := range r.entries {
			values[i*width+e.index-base] = e.value
		}
	}
	return values, rows, width, nil
}
