// Package page holds what reports and notebooks share: an offline HTML shell, tables, and wording for scores.
package page

import (
	_ "embed"
	"fmt"
	"html"
	"math"
	"strings"
	"unicode"
)

//go:embed style.css
var style string

// The policy forbids scripts and every fetch, so a page cannot come to depend on the network.
const shell = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>%s</title>
<style>
%s</style>
</head>
<body>
<main>
%s</main>
</body>
</html>
`

// Document wraps a body, which is HTML, in a whole page. The title is text.
func Document(title, body string) []byte {
	return fmt.Appendf(nil, shell, html.EscapeString(Printable(title)), style, body)
}

// Printable makes any bytes one line of valid text.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Percent writes a fraction as a percentage.
func Percent(fraction float64) string { return fmt.Sprintf("%.2f%%", 100*fraction) }

// Versus completes "a is … b" for two accuracies, as in "1.50 points above".
func Versus(a, b float64) string {
	points, side := 100*math.Abs(a-b), "above"
	if a < b {
		side = "below"
	}
	switch {
	case a == b:
		return "level with"
	case points < 0.005:
		return "less than 0.01 points " + side
	}
	return fmt.Sprintf("%.2f points %s", points, side)
}

// Interval is the 95% Wilson interval of an accuracy that was measured on so many samples.
func Interval(accuracy float64, samples int) (low, high float64) {
	const z = 1.959964
	n := float64(samples)
	centre := accuracy + z*z/(2*n)
	half := z * math.Sqrt(accuracy*(1-accuracy)/n+z*z/(4*n*n))
	return max(0, (centre-half)/(1+z*z/n)), min(1, (centre+half)/(1+z*z/n))
}

// NearMajority says that an accuracy is too close to that of always naming the largest class to be shown without it.
func NearMajority(accuracy, majority float64) bool { return accuracy < majority+0.05 }
