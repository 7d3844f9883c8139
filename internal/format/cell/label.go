package cell

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Label returns the one name of a class: text without the space around it, or a
// number in its shortest form, so that 1, 1.0 and +1 agree.
func Label(text string) string {
	text = strings.TrimSpace(strings.ReplaceAll(text, "\u00a0", " "))
	value, ok := Number(text)
	if !ok {
		return strings.Clone(norm.NFC.String(text)) // A copy lets go of the file that text is part of.
	}
	if math.Abs(value) >= 1<<53 {
		// Long identifiers differ in digits that a float64 does not hold.
		whole, fraction, _ := strings.Cut(strings.TrimPrefix(text, "+"), ".")
		if !strings.ContainsAny(text, "eE") && strings.Trim(fraction, "0") == "" {
			return strings.Clone(whole)
		}
	}
	return NumberLabel(value)
}

// NumberLabel is the name of the class with a numeric label.
func NumberLabel(value float64) string {
	switch size := math.Abs(value); {
	case size == 0:
		return "0"
	case size >= 1e-6 && size < 1e21:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// SortLabels sorts class names: by value if all are numbers, otherwise by bytes.
func SortLabels(names []string) {
	slices.Sort(names)
	if slices.ContainsFunc(names, func(name string) bool { _, ok := Number(name); return !ok }) {
		return
	}
	slices.SortStableFunc(names, func(a, b string) int {
		x, _ := Number(a)
		y, _ := Number(b)
		return cmp.Compare(x, y)
	})
}

// IsLabelName reports whether a column or variable of this name holds labels.
func IsLabelName(name string) bool {
	return slices.Contains([]string{"label", "labels", "class", "classes", "target", "targets", "classlabel", "gnd"},
		Key(name))
}

// MayBeLabelName reports whether the name is usual for labels, though a feature can have it too.
func MayBeLabelName(name string) bool {
	others := []string{"y", "category", "species", "digit", "diagnosis", "outcome", "classid", "classname"}
	return IsLabelName(name) || slices.Contains(others, Key(name))
}

// endsInID fits names such as patient_id and PassengerId, but not acid or LIPID.
var endsInID = regexp.MustCompile(`[ _.-](?i:id)$|\p{Ll}I[dD]$`)

// IsIdentifierName reports whether the name is usual for a column that tells the rows apart.
func IsIdentifierName(name string) bool {
	usual := []string{
		"#", "id", "index", "idx", "row", "rowid", "rownames", "sampleid", "sample", "no",
		"name", "file", "filename", "path", "idref", "gene", "probe",
	}
	return slices.Contains(usual, Key(name)) || endsInID.MatchString(name) && !MayBeLabelName(name)
}

// Key is a name in lower case and without separators, for comparison with usual names.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" _-.", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}
