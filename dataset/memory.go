package dataset

import (
	"context"
	"errors"
	"fmt"
	"image"
	"maps"
	"slices"

	"github.com/itdl-go/itdl/dataset/internal/typed"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/text"
)

// Decode is [Read] for a file that is in memory, such as an upload. The name stands in its errors.
func Decode(ctx context.Context, name string, content []byte, options Options) (*Set, error) {
	return readWith(ctx, name, options, func(r *reader) (*Set, error) { return r.decode(ctx, content) })
}

// FromRecords reads records of named values as [Read] does the rows of a table, with a sample for each.
// The options must be those of a model that was trained on named columns. A value that a record lacks is missing.
func FromRecords(ctx context.Context, options Options, records ...map[string]string) (*Set, error) {
	options.Label = "none"
	options.EveryRow = true
	return readWith(ctx, "the records", options, func(r *reader) (*Set, error) {
		t, err := tableOfRecords(records)
		if err != nil {
			return nil, err
		}
		names := r.featureNames(r.trained())
		if names == nil {
			return nil, errors.New("the model's columns have no names, so pass it a matrix")
		}
		set := &Set{}
		err = r.fillFromTable(set, t)
		if t.matched == nil && !slices.ContainsFunc(names, t.hasName) { // Their order would decide, and they have none.
			return nil, fmt.Errorf("none has a name that the model knows, such as %s", text.Quote(names[0]))
		}
		return set, err
	})
}

func tableOfRecords(records []map[string]string) (*table, error) {
	all := map[string]string{}
	for _, record := range records {
		maps.Copy(all, record)
	}
	if len(all) == 0 {
		return nil, errors.New("there are no values")
	}
	names := slices.Sorted(maps.Keys(all))
	fields := make([]typed.Column, len(names))
	for j, name := range names {
		fields[j].Name = name
	}
	cells, err := typed.New(len(records), fields)
	if err != nil {
		return nil, err
	}
	for row, record := range records {
		for j, name := range names {
			cells.SetText(row, j, text.Trim(record[name]))
		}
	}
	t := &table{
		values:     cells.Values,
		rows:       cells.Rows,
		width:      len(names),
		source:     cells,
		isText:     true,
		isDeclared: true,
	}
	t.name(names)
	t.survey()
	return t, nil
}

// FromImages reads decoded images as [Read] does their files, with a sample for each. A decoded image has lost its
// EXIF orientation, so give the bytes of a photograph to [Decode] instead.
func FromImages(ctx context.Context, options Options, pictures ...image.Image) (*Set, error) {
	return readWith(ctx, "the images", options, func(r *reader) (*Set, error) {
		if len(pictures) == 0 || slices.Contains(pictures, nil) {
			return nil, errors.New("there are none, or one is nil")
		}
		if err := r.checkImageOptions(); err != nil {
			return nil, err
		}
		files := make([]images.File, len(pictures))
		for i, picture := range pictures {
			files[i] = images.File{Name: fmt.Sprint("image ", i+1), Decoded: picture}
		}
		set := &Set{}
		return set, r.readImages(ctx, set, files)
	})
}
