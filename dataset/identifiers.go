package dataset

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/currency"

	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/internal/format/cell"
)

// pandasUnnamed starts the name of an index that pandas read as a column and wrote again.
const pandasUnnamed = "Unnamed: 0"

// The parts of measurement.
const (
	beforeFraction = `(\pL{1,4}\.? |[\pL.]{1,10}\d{0,2}\(|\pL{0,3}\p{Sc} ?|[(<>~≤≥] ?)?[-+−]?\p{Sc}?`
	fraction       = beforeFraction + `\d[\d,' ]*[.,]\d+([^\d.,/-].{0,15})?`
	wholeWithUnit  = `[-+−]?\d+ ?(k|[kcmµn]?[gm]|m[lLs]|k?Hz|°[CF])`
	wholePrice     = `(\pL{1,3}\p{Sc} ?|(Rs|Rp|kr|Fr)\.? ?)\d+`
)

// measurement fits a fraction with a little text around it, such as USD 12.50, (12.50), 1.2±0.3 and tensor(0.5);
// and a whole number with a unit or a currency, such as 12kg and R$ 12.
var measurement = regexp.MustCompile(`^(` + fraction + `|` + wholeWithUnit + `|` + wholePrice + `)$`)

// isAmount reports whether text is a price or another measurement, which no identifier is.
func isAmount(content string) bool {
	code, number, _ := strings.Cut(content, " ")
	if _, err := currency.ParseISO(code); err == nil && code == strings.ToUpper(code) && !delimited.IsWord(number) {
		return true
	}
	return isQuantity(content) || measurement.MatchString(content)
}

// unmaskAmounts takes a column of varied amounts for numbers with faults,
// so that it is refused and not dropped as identifiers.
func (r *reader) unmaskAmounts(_ *Set, t *table) error {
	for _, c := range t.having(roleOpen) {
		if !c.hasText || c.levels != nil || r.Features > 0 || cell.IsIdentifierName(c.name) ||
			cell.MayBeLabelName(c.name) {
			continue
		}
		if c.isSpelled && t.hasNumbers && summarize(t.rows, c.at).integers && c.gaps < t.rows {
			continue // Whole numbers that are declared as text are codes, such as postcodes.
		}
		s := c.summary()
		if (2*s.distinct > s.filled || s.distinct > maxLevels) && 2*len(where(c.cells(), isAmount)) > s.filled {
			c.hasText = false
			c.summed = nil
			c.words = s.filled
		}
	}
	return nil
}

var remarkNames = []string{"note", "notes", "remark", "remarks", "comment", "comments"}

// dropMargins forgets empty columns without a name, unless they lie among features that have no names either.
func (t *table) dropMargins() {
	isMargin := func(c *column) bool { return c.name == "" && c.empty == t.rows }
	if filled := where(t.columns, func(c *column) bool { return !isMargin(c) }); t.hasHeader || len(filled) == 0 {
		t.columns = filled
	} else if t.width != t.expected {
		t.columns = t.columns[filled[0].index : filled[len(filled)-1].index+1]
	}
}

// skipIdentifiers sets aside the columns that only number, name or remark on the rows. One of them names the samples.
func (r *reader) skipIdentifiers(set *Set, t *table) error {
	open := t.having(roleOpen)
	if !t.isText || len(t.columns) < 2 {
		return nil
	}
	// pandas leaves each level of its index without a name.
	levels := slices.IndexFunc(t.columns, func(c *column) bool { return c.name != "" })
	if 2*levels >= len(t.columns) {
		levels = min(1, levels)
	}
	var identifiers []*column
	for _, c := range open {
		place := slices.Index(t.columns[:max(1, levels)], c)
		isIndex := place >= 0 && place < levels || strings.HasPrefix(c.name, pandasUnnamed) || c.namesRows()
		switch isNamed := t.hasHeader && c.name == "" || cell.IsIdentifierName(c.name); {
		case c.element != nil, c.levels != nil && c == t.columns[len(t.columns)-1]:
			continue
		case slices.Contains(remarkNames, cell.Key(c.name)) && c.gaps == t.rows && c.levels == nil:
			c.role = roleIgnore
			set.note("skipped %s, which remarks on the rows", c)
			continue
		case c.isIndex && !r.predates(declaredRules) && !cell.MayBeLabelName(c.name) && !c.neverRepeats():
			c.role = roleIgnore
			set.note("skipped %s, which is an index; --group or --label can name it", c)
			continue
		case c.isIndex && !r.predates(declaredRules) && !cell.MayBeLabelName(c.name):
		case isIndex && c.holds() == "integers", (isIndex || isNamed) && c.neverRepeats():
		case r.looksLikeIdentifiers(c, open) && r.canSpare(t, c):
		default:
			continue
		}
		c.role, identifiers = roleIgnore, append(identifiers, c)
		set.note("skipped %s, which numbers or names the rows", c)
	}
	if len(identifiers) > 0 && len(t.having(roleName)) == 0 {
		named := slices.IndexFunc(identifiers, func(c *column) bool { return cell.IsIdentifierName(c.name) })
		identifiers[max(0, named)].role = roleName
	}
	return nil
}

// namesRows reports whether c is a declared index that can be identifiers.
// One of classes or measurements is a column as any other.
func (c *column) namesRows() bool {
	isUnnamed := strings.HasPrefix(c.name, "__index_level_")
	return isUnnamed || c.isIndex && c.holds() != "numbers" && c.neverRepeats()
}

// looksLikeIdentifiers reports whether c has text that never repeats, or comes first and counts the rows.
func (r *reader) looksLikeIdentifiers(c *column, open []*column) bool {
	if c.rows < fewRows || c.isTime || cell.MayBeLabelName(c.name) {
		return false
	}
	if c.hasText && c.neverRepeats() && c != at(r.Label, open, nil) {
		return true
	}
	return c == c.columns[0] && c.levels == nil && c.counts()
}

// canSpare reports whether the table can do without a column that only its values mark as an identifier.
func (r *reader) canSpare(t *table, c *column) bool {
	open := t.having(roleOpen)
	if t.matched != nil || t.expected == 0 {
		return c.hasText || t.hasHeader || r.Label != "none"
	}
	// The one spare column is the labels if they are named, are where the model's were, or are other text.
	otherText := slices.ContainsFunc(open, func(other *column) bool { return other.hasText && other != c }) &&
		t.expected == r.expectedWidth()
	isForLabels := len(t.having(roleLabel)) == 0 && (r.namesColumn() || r.labelPlace(t) == c || otherText)
	return len(open) > t.expected+1 || len(open) == t.expected+1 && !isForLabels
}
