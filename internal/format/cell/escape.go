package cell

import "strings"

// Escape puts an apostrophe before text that a spreadsheet would run as a formula.
// Numbers such as -1 and +1 stay as they are. CSV quoting is the caller's job.
func Escape(text string) string {
	if isFormula(text) {
		return "'" + text
	}
	return text
}

// Unescape undoes Escape.
func Unescape(text string) string {
	if rest, found := strings.CutPrefix(text, "'"); found && isFormula(rest) {
		return rest
	}
	return text
}

// isFormula looks past apostrophes, so that text which already seems escaped survives a round trip.
func isFormula(text string) bool {
	text = strings.Trim(text, "' ")
	if text == "" || !strings.ContainsAny(text[:1], "=+-@\t\r") {
		return false
	}
	_, isNumber := Number(text)
	return !isNumber
}
