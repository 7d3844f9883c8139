package cell

import (
	"math"
	"regexp"
	"strings"
)

// listCall fits what Python and R print before a list, such as array( or c(.
var listCall = regexp.MustCompile(`^(c|list|tensor|(np\.|numpy\.)?array)\(`)

// NumPy 2 prints each number of a Python list as np.float32(0.5).
var numberCall = regexp.MustCompile(`np\.\w+\(`)

// cutBrackets returns what is inside a cell's brackets, braces or parentheses.
func cutBrackets(text string) (inside string, found bool) {
	if len(text) < 2 {
		return text, false
	}
	last := text[len(text)-1]
	if last == ')' && text[0] != '(' && listCall.MatchString(text) {
		open, end := strings.IndexByte(text, '['), strings.LastIndexByte(text, ']')
		if 0 < open && open < end {
			return text[open+1 : end], true
		}
		text = text[strings.IndexByte(text, '('):]
	}
	inside = text[1 : len(text)-1]
	switch text[:1] + string(last) {
	case "[]", "{}":
		return inside, true
	case "()": // An accountant's (12.50) is a negative amount.
		return inside, strings.ContainsAny(inside, ",; ")
	}
	return text, false
}

// IsBracketedList reports whether a cell starts and ends as a list of numbers does. It does not read them all.
func IsBracketedList(text string) bool {
	inside, found := cutBrackets(text)
	if !found {
		return false
	}
	inside = strings.TrimLeft(inside, "[( \n")
	first := inside[:strings.IndexAny(inside+" ", ",; \n])")]
	_, isNumber := listElement(numberCall.ReplaceAllString(first, ""))
	return isNumber
}

// IsBareList reports whether a cell is a list of numbers without brackets. A few integers are rather a code.
func IsBareList(text string) bool {
	const manyIntegers = 8
	values, bad := AppendList(nil, text)
	isLong := len(values) >= manyIntegers || len(values) > 1 && strings.Contains(text, ".")
	return bad == "" && isLong && !strings.ContainsAny(text, "[]()")
}

// AppendList appends the numbers of a cell such as [1, 2.5], [1. 2.5] or 1;2.5, with NaN for missing ones.
// Nested lists are flattened. If a part is no number, it is returned as bad.
func AppendList(values []float64, text string) (extended []float64, bad string) {
	inside, _ := cutBrackets(text)
	if strings.Contains(inside, "np.") {
		inside = numberCall.ReplaceAllString(inside, "")
	}
	if strings.Contains(inside, ";") {
		inside = strings.ReplaceAll(inside, ",", ".")
	}
	isSeparator := func(r rune) bool {
		return r <= ' ' || r == ',' || r == ';' || r == '|' || r == '[' || r == ']' || r == '(' || r == ')'
	}
	for part := range strings.FieldsFuncSeq(inside, isSeparator) {
		value, isNumber := listElement(part)
		if !isNumber {
			return values, part
		}
		values = append(values, value)
	}
	return values, ""
}

func listElement(part string) (float64, bool) {
	value, isNumber := Number(part)
	switch {
	case isNumber:
		return value, true
	case part == "None" || part != "" && IsMissing(part):
		return math.NaN(), true
	case IsInfinite(part):
		return math.Inf(1), true
	}
	return Truth(part)
}
