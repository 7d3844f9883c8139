package dataset

import (
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"os"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/format/cell"
)

// Read reads the samples in a file.
func Read(ctx context.Context, path string, options Options) (*Set, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return decode(ctx, content, options)
}

func decode(_ context.Context, content []byte, options Options) (*Set, error) {
	if r, err := gzip.NewReader(bytes.NewReader(content)); err == nil {
		if content, err = io.ReadAll(r); err != nil {
			return nil, err
		}
	}
	set := &Set{Width: options.Width, Height: options.Height}
	var values []float64
	for line := range strings.Lines(string(content)) {
		fields := strings.Fields(strings.ReplaceAll(line, ",", " "))
		label, rest := fields[0], fields[1:]
		if options.Label == "last" || options.Label == "" && strings.Contains(line, ",") {
			label, rest = fields[len(fields)-1], fields[:len(fields)-1]
		}
		set.Labels = append(set.Labels, cell.Label(label))
		for _, field := range rest {
			value, err := strconv.ParseFloat(field, 64)
			if err != nil {
				return nil, err
			}
			values = append(values, value)
		}
	}
	set.X = mat.NewDense(len(set.Labels), len(values)/len(set.Labels), values)
	return set, nil
}
