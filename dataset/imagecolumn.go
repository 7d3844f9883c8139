package dataset

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/images"
)

// findImageColumn returns the column of image files that has the samples, or nil if the features are the other columns.
func (r *reader) findImageColumn(t *table) (*column, error) {
	if r.Features > 0 && (r.Width == 0 || r.Layout.record.Width > 0 && !t.holdsOnlyImages(r.Features)) {
		return nil, nil
	}
	found := where(t.columns, func(c *column) bool {
		isIgnored := func(given string) bool { return given == c.name || at(given, t.columns, t.columns) == c }
		wasIgnored := slices.Contains(r.Layout.record.Variables, [2]string{string(roleIgnore), c.name})
		return c.files != nil && !slices.ContainsFunc(r.Ignore, isIgnored) && !wasIgnored
	})
	if len(found) > 1 {
		return nil, fmt.Errorf("both %s and %s hold images; leave one out, as with --ignore %s",
			found[0], found[1], found[1].name)
	}
	return only(found), nil
}

// holdsOnlyImages reports whether the other columns cannot be that many features.
func (t *table) holdsOnlyImages(features int) bool {
	return t.width < features && !slices.ContainsFunc(t.columns, (*column).holdsLists)
}

// readImageColumn reads a table whose samples are the images in one column. The other columns describe them.
func (r *reader) readImageColumn(ctx context.Context, t *table, pictures *column) (*Set, error) {
	own := r.forLabelTable()
	own.Label = r.Label
	own.allowsNoClass, r.allowsNoClass = true, true
	if r.outside != nil {
		own.Label = "none"
	} else if r.Label != "none" {
		r.Label = ""
	}
	r.shareFlags(t.hasName)
	r.passFlags(own, func(string) bool { return true })
	if err := r.checkImageOptions(); err != nil {
		return nil, err
	}

	set := &Set{Notes: []string{fmt.Sprintf("Parquet, with images in %s, %s", pictures, r.levelsNote())}}
	var files []images.File
	for row, content := range pictures.files {
		if content == nil {
			return nil, fmt.Errorf("%s: the image is missing", t.source.Place(row, pictures.index))
		}
		files = append(files, images.File{Name: t.source.Place(row, pictures.index), Content: content})
	}
	set.Names = t.takeImageNames(pictures)
	if set.Names != nil {
		kept, err := r.pairImages(set, "", set.Names)
		if err != nil {
			return nil, err
		}
		t = t.withRows(kept)
		files = pick(files, kept)
		set.Names = pick(set.Names, kept)
	}
	if err := r.describe(set, t, own, 0); err != nil {
		return nil, err
	}
	if unused := t.having(roleOpen); len(unused) > 0 && r.Features == 0 {
		set.note("beside the images, these columns are no features: %s; --ignore %s reads them instead",
			countAndName(namesOf(unused)), pictures.name)
	}
	return set, r.readImages(ctx, set, files)
}

// takeImageNames returns the paths that the Hugging Face hub stores beside the bytes, or else a column of identifiers.
func (t *table) takeImageNames(pictures *column) []string {
	isPath := func(c *column) bool { return c.name == strings.TrimSuffix(pictures.name, "bytes")+"path" }
	var names []string
	for _, c := range t.having(roleOpen) {
		isWhole := c.neverRepeats() && !slices.Contains(c.cells(), "")
		if isWhole && names == nil && (isPath(c) || c.isIndex || c.namesFiles()) {
			names = c.cells()
		}
		if isPath(c) {
			c.role = roleName
		}
	}
	return names
}

// nameCodes spells a column's integers as the classes that they count. Any other, such as -1, is a missing label.
func (c *column) nameCodes(classes []string) {
	if classes == nil || c.hasText || c.list != nil {
		return
	}
	c.spelled = make([]string, c.rows)
	for row := range c.spelled {
		if code := c.at(row); code >= 0 && code < float64(len(classes)) {
			c.spelled[row] = classes[int(code)]
		}
	}
	c.hasText, c.isSpelled = true, true
}
