package dataset

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/stratify"
)

// pairImages matches the images with the lines of a label table, and returns those to read. names are their paths
// within the folder. Where no column is a key, all are read, and the labels go by their order.
func (r *reader) pairImages(set *Set, folder string, names []string) (kept []int, err error) {
	s := r.outside
	all := stratify.Complement(nil, len(names))
	if s == nil {
		return all, nil
	}
	best, err := s.findKey(folder, names)
	if err != nil || best.key == nil {
		return all, err
	}
	set.note("images matched to %s by %s", s.origin, best.key)
	best.noteSpareLines(set, s.origin, "image")

	kept = where(all, func(i int) bool { return best.rows[i] != noPartner })
	alone := pick(names, stratify.Complement(kept, len(names)))
	switch {
	case len(alone) > 0 && r.EveryRow:
		set.note("images that have no line in %s: %s; so its labels are not used", s.origin, countAndName(alone))
		r.outside = nil
		return all, nil
	case len(alone) > 0:
		set.note("left out images that have no line in %s: %s", s.origin, countAndName(alone))
	}
	s.pairing = pairing{key: best.key, rows: pick(best.rows, kept)}
	return kept, nil
}

// imageKey is a column that may name the images.
type imageKey struct {
	pairing
	doubt error // Why its lines and the images do not match one to one.
}

// findKey returns the pairing by the column whose values best name the images, or the zero one if none tries to.
func (s *labelSource) findKey(folder string, names []string) (pairing, error) {
	var keys []imageKey
	for _, t := range s.readings {
		for _, c := range s.keyColumns(t) {
			key := matchPaths(c, folder, names)
			// A column that counts its rows fits any numbered images in part, and by chance.
			if key.partners() > 0 && (!c.counts() || key.partners() >= min(len(names), t.rows)) {
				keys = append(keys, key)
			}
		}
	}
	if keys == nil {
		return pairing{}, s.checkUnkeyed(names)
	}

	most := slices.MaxFunc(keys, func(a, b imageKey) int { return a.partners() - b.partners() }).partners()
	keys = where(keys, func(key imageKey) bool { return 2*key.partners() >= most || key.key.namesFiles() })
	rank := func(key imageKey) int { return key.key.firmness()*(len(names)+1) + key.partners() }
	best := slices.MaxFunc(keys, func(a, b imageKey) int { return rank(a) - rank(b) })
	for _, other := range keys {
		if other.key.table == best.key.table && rank(other) == rank(best) && !slices.Equal(other.rows, best.rows) {
			return pairing{}, fmt.Errorf("in %s, both %s and %s name the images; leave one out with --ignore",
				s.origin, best.key, other.key)
		}
	}
	if best.doubt != nil {
		return pairing{}, fmt.Errorf("%s: %w", s.origin, best.doubt)
	}
	return best.pairing, nil
}

func (c *column) namesFiles() bool { return images.HasExtension(c.cells()[c.rows-1]) }

// firmness says how unlikely the column is to match the images' names by chance.
func (c *column) firmness() int {
	switch {
	case c.namesFiles():
		return 3
	case c.hasText:
		return 2
	case c.counts() || c.hasHeader && c.isRowIndex():
		return 0
	}
	return 1
}

// checkUnkeyed refuses to go by the order of the lines where they have keys, which name other images.
func (s *labelSource) checkUnkeyed(names []string) error {
	if s.array != nil {
		return nil
	}
	t := s.readings[0]
	keys := where(s.keyColumns(t), func(c *column) bool { return c.namesFiles() || c.neverRepeats() && t.rows > 1 })
	if len(keys) == 0 {
		return nil
	}
	key := slices.MaxFunc(keys, func(a, b *column) int { return a.firmness() - b.firmness() })
	return fmt.Errorf("no column of %s names the images: %s has %s, and the first image is %s",
		s.origin, key, text.Quote(key.cells()[0]), text.Quote(names[0]))
}

// pathIndex finds a column's rows by the ends of the paths in it.
type pathIndex struct {
	whole, ends map[string][]int
}

func splitPath(name string) []string {
	clean := path.Clean(strings.ReplaceAll(norm.NFC.String(name), `\`, "/"))
	return strings.Split(strings.TrimPrefix(clean, "/"), "/")
}

func newPathIndex(keys []string) pathIndex {
	index := pathIndex{whole: map[string][]int{}, ends: map[string][]int{}}
	for row, key := range keys {
		parts := splitPath(key)
		whole := strings.Join(parts, "/")
		index.whole[whole] = append(index.whole[whole], row)
		for start := range parts {
			end := strings.Join(parts[start:], "/")
			index.ends[end] = append(index.ends[end], row)
		}
	}
	return index
}

// find returns the rows whose paths share the longest end with an image's, and how many of the folders above that has.
// A path may lack the extension, and a number its zeros.
func (x pathIndex) find(above []string, name string) (rows []int, reach int) {
	parts := slices.Concat(above, splitPath(name))
	last := len(parts) - 1
	stem := strings.TrimSuffix(parts[last], path.Ext(parts[last]))
	for _, spelling := range []string{parts[last], stem, cell.Label(stem)} {
		parts[last] = spelling
		for start := range parts {
			lookup := x.ends
			if start > len(above) { // Only a shorter path may leave out some of the image's own folders.
				lookup = x.whole
			}
			if rows := lookup[strings.Join(parts[start:], "/")]; rows != nil {
				return rows, max(0, len(above)-start)
			}
		}
	}
	return nil, 0
}

func matchPaths(c *column, folder string, names []string) imageKey {
	index, above := newPathIndex(c.cells()), splitPath(folder)
	found, reaches := make([][]int, len(names)), make([]int, len(names))
	for i, name := range names {
		found[i], reaches[i] = index.find(above, name)
	}
	namesFolder := slices.Max(reaches) > 0

	key := imageKey{pairing: pairing{key: c, rows: slices.Repeat([]int{noPartner}, len(names))}}
	imageOf := map[int]string{}
	for i, rows := range found {
		if namesFolder && reaches[i] == 0 { // Then test/1.png is not the 1.png in train.
			rows = where(rows, func(row int) bool { return len(splitPath(c.cells()[row])) <= len(splitPath(names[i])) })
		}
		if len(rows) == 0 {
			continue
		}
		if other := slices.IndexFunc(rows, func(row int) bool { return !c.rowsAgree(row, rows[0]) }); other >= 0 {
			key.doubt = fmt.Errorf("%s and %s both name the image %s, and differ; an image has one line",
				c.source.Place(rows[0], c.index), c.source.Place(rows[other], c.index), names[i])
		}
		if other, isTaken := imageOf[rows[0]]; isTaken {
			key.doubt = fmt.Errorf("%s: %s may be %s or %s; give more of its path",
				c.source.Place(rows[0], c.index), text.Quote(c.cells()[rows[0]]), other, names[i])
		}
		imageOf[rows[0]] = names[i]
		key.rows[i] = rows[0]
	}
	return key
}

// rowsAgree reports whether two rows are equal, but for an index.
func (t *table) rowsAgree(a, b int) bool {
	return a == b || !slices.ContainsFunc(t.columns, func(c *column) bool {
		isIndex := t.hasHeader && c.isRowIndex()
		return c.cells()[a] != c.cells()[b] && !isIndex
	})
}

// compareNumbered orders names as a file manager does where they first differ: a longer number comes later.
func compareNumbered(a, b string) int {
	at := 0
	for at < min(len(a), len(b)) && a[at] == b[at] {
		at++
	}
	digits := func(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }
	m, n := digits(a[at:]), digits(b[at:])
	isInNumber := m > 0 && n > 0 || at > 0 && digits(a[at-1:]) > 0
	if m != n && isInNumber {
		return m - n
	}
	return strings.Compare(a, b)
}
