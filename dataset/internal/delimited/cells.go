package delimited

import (
	"cmp"
	"slices"
	"strings"
)

// Cells cuts a small file that need have no numbers, such as a list of labels, into rows of cells.
// Spaces separate cells only if all of those are numbers.
func Cells(content string) ([][]string, error) {
	records, _, err := cutRecords(content)
	records = slices.DeleteFunc(records, func(r record) bool { return strings.HasPrefix(r.text, "# ") })
	if len(records) == 0 {
		return nil, cmp.Or(err, ErrEmpty)
	}
	cut := func(delimiter byte) (rows [][]string, ok bool) {
		ok = true
		for _, r := range records {
			cells := split(nil, r.text, delimiter)
			rows = append(rows, cells)
			ok = ok && len(cells) > 1 && len(cells) == len(rows[0]) && (delimiter != ' ' || count(cells).words == 0)
		}
		return rows, ok
	}
	for _, delimiter := range []byte(delimiters) {
		if rows, ok := cut(delimiter); ok {
			return rows, nil
		}
	}
	rows, _ := cut('\r') // No record has this byte, so each line is one cell.
	return rows, nil
}
