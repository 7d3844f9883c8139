package delimited

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

// delimiters are in order of preference: a file with tabs may have commas and spaces within its cells.
const delimiters = "\t;,| "

var delimiterNames = map[string]byte{"tab": '\t', `\t`: '\t', "semicolon": ';', "comma": ',', "space": ' '}

func parseDelimiter(name string) (byte, error) {
	if delimiter, found := delimiterNames[strings.ToLower(name)]; found {
		return delimiter, nil
	}
	if len(name) != 1 || strings.ContainsAny(name, "\"\r\n.+-0123456789") || name[0] > '~' {
		return 0, fmt.Errorf("--delimiter must be tab, space, comma, semicolon or one character that no number has, "+
			"not %q", name)
	}
	return name[0], nil
}

func delimiterName(delimiter byte) string {
	for name, known := range delimiterNames {
		if known == delimiter && name != `\t` {
			return name + "s"
		}
	}
	return fmt.Sprintf("%q", delimiter)
}

// sample returns up to 64 records from the later half, which is clear of titles and headers.
func sample(records []record) []record {
	later := records[len(records)/2:]
	picked := make([]record, min(len(later), 64))
	for i := range picked {
		picked[i] = later[i*len(later)/len(picked)]
	}
	return picked
}

// findDelimiter returns the delimiter that splits most rows, yields numbers, and leaves the fewest words.
func findDelimiter(rows []record) byte {
	best, fewest := delimiters[0], math.MaxInt
	var cells []string
	for rank, delimiter := range []byte(delimiters) {
		splits, numbers, words := 0, 0, 0
		for _, row := range rows {
			cells = split(cells, row.text, delimiter)
			if len(cells) > 1 {
				splits++
			}
			for _, content := range cells {
				if isName(content) {
					words += 1 + hiddenCells(content, row.text, delimiters[:rank])
				} else if content != "" {
					numbers++
				}
			}
		}
		if numbers == 0 {
			words = 1<<30 + words
		}
		if 2*splits >= len(rows) && words < fewest {
			best, fewest = delimiter, words
		}
	}
	return best
}

// aroundLists returns the delimiter of a table in which found only separates the numbers of a list,
// as in "0.1 0.2 0.3,cat". Such a table shows itself by a header that fits its rows. Any other keeps found.
func aroundLists(found byte, header record, rows []record) byte {
	width := len(split(nil, header.text, found))
	isOther := func(row record) bool { return !cell.IsBracketedList(row.text) || strings.Contains(row.text, "\t") }
	if width == 1 && !slices.ContainsFunc(rows, isOther) { // The lists are the only column.
		return '\t'
	}
	if width >= len(split(nil, rows[0].text, found))-1 {
		return found
	}
	for _, delimiter := range []byte(delimiters) {
		names := split(nil, header.text, delimiter)
		misfits := func(row record) bool {
			cells := split(nil, row.text, delimiter)
			return len(cells) != len(names) || !slices.ContainsFunc(cells, cell.IsBareList)
		}
		if len(names) > 1 && delimiter != ' ' && !slices.ContainsFunc(rows, misfits) {
			return delimiter
		}
	}
	return found
}

// hiddenCells counts the signs that an unquoted word is several cells: the delimiters that are
// preferred to the one in use, and a number before a space, as when "1,5 cat" is split at its comma.
func hiddenCells(word, line, preferred string) (signs int) {
	if strings.Contains(line, `"`+word) {
		return 0
	}
	for _, delimiter := range preferred {
		signs += strings.Count(word, string(delimiter))
	}
	if first, _, found := strings.Cut(word, " "); found && !IsWord(first) && preferred == "\t;" {
		signs++
	}
	return signs
}

// tally counts cells by kind. Numbers include the marks for missing and infinite values.
type tally struct{ numbers, words int }

func count(cells []string) (t tally) {
	for _, content := range cells {
		if isName(content) {
			t.words++
		} else if content != "" {
			t.numbers++
		}
	}
	return t
}

// IsWord reports whether a cell is neither empty nor a number in any notation.
func IsWord(content string) bool {
	if _, ok := (notation{'.', true}).parse(content); ok {
		return false
	}
	_, ok := (notation{',', true}).parse(content)
	return !ok && !cell.IsMissing(content) && !cell.IsInfinite(content)
}

// isName is IsWord for finding the layout, where a list of numbers is data as a number is.
func isName(content string) bool { return !cell.IsBracketedList(content) && IsWord(content) }

// notation is how numbers are written.
type notation struct {
	mark byte
	// sure says that the other mark groups thousands even in 1,234, which could be a fraction.
	sure bool
}

var (
	// doubtful matches numbers such as 1,234 and 1.234, whose one mark may be either kind.
	doubtful = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped  = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, '’\x{a0}\x{202f}\x{2009}]\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. '’\x{a0}\x{202f}\x{2009}]\d{3})+(,\d*)?$`),
	}
	// Typeset minus signs, and Fortran's exponents.
	respell = strings.NewReplacer("−", "-", "D+", "e+", "D-", "e-", "d+", "e+", "d-", "e-")
)

// longestNumber spares long text, such as a list, the slow search for other notations.
const longestNumber = 400

func (n notation) parse(content string) (float64, bool) {
	if n.mark == '.' {
		if value, ok := cell.Number(content); ok {
			return value, true
		}
	}
	if value, ok := cell.Truth(content); ok {
		return value, true
	}
	if len(content) > longestNumber {
		return 0, false
	}
	content = respell.Replace(content)
	other := '.' + ',' - n.mark
	if strings.IndexByte(content, other) < 0 && !strings.HasSuffix(content, ",") {
		if value, ok := cell.Number(strings.Replace(content, ",", ".", 1)); ok {
			return value, true
		}
	}
	if !grouped[n.mark].MatchString(content) || !n.sure && doubtful.MatchString(content) {
		return 0, false
	}
	return cell.Number(strings.Map(func(r rune) rune {
		if r == rune(n.mark) {
			return '.'
		}
		if r == '-' || r >= '0' && r <= '9' {
			return r
		}
		return -1
	}, content))
}

// findNotation takes the decimal mark from the first number that leaves no doubt.
func findNotation(rows []record, delimiter byte) (notation, error) {
	var cells []string
	var doubt string
	var doubtLine int
	for _, row := range rows {
		if delimiter != ';' && !strings.Contains(row.text, ".") &&
			(!strings.Contains(row.text, ",") || delimiter == ',' && !strings.Contains(row.text, `"`)) {
			continue
		}
		cells = split(cells, row.text, delimiter)
		for _, content := range cells {
			if len(content) > longestNumber || !strings.ContainsAny(content, ".,") {
				continue
			}
			_, byPoint := (notation{'.', true}).parse(content)
			_, byComma := (notation{',', true}).parse(content)
			bothMarks := strings.Contains(content, ".") && strings.Contains(content, ",")
			switch {
			case byPoint && !byComma:
				return notation{'.', bothMarks}, nil
			case byComma && !byPoint:
				return notation{',', bothMarks}, nil
			case byPoint && doubt == "" && (delimiter == ';' || strings.Contains(content, ",")):
				doubt, doubtLine = content, row.line
			}
		}
	}
	if doubt != "" {
		return notation{}, fmt.Errorf("line %d: %s may be a fraction or thousands; "+
			"give the decimal mark with --decimal . or --decimal ,", doubtLine, text.Quote(doubt))
	}
	return notation{mark: '.'}, nil
}
