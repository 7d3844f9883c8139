package objectives

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/parameter"
)

const (
	numberPattern = `(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`
	wordPattern   = parameter.WordPattern
	fieldPattern  = `:\s*(?:` + wordPattern + `\s*=\s*)?(?:[+-]?` + numberPattern + `|` + wordPattern + `)`
)

var (
	// A term is a sign, a weight and a name, and then parameters and another weight.
	termStart = regexp.MustCompile(`^\s*([+-]?)\s*(?:(` + numberPattern + `)\s*\*\s*)?(` + wordPattern + `)`)
	termEnd   = regexp.MustCompile(`^((?:\s*` + fieldPattern + `)*)(?:\s*\*\s*(` + numberPattern + `))?\s*`)
)

// Parse reads one of [Names], or a weighted sum of them such as "qmi + 0.1*reconstruction".
// Parameters follow their objective after colons, as in "supcon:temperature=0.2",
// and the name of the first may be left out.
func Parse(text string) (Objective, error) {
	var terms []Term
	for rest := strings.ToLower(text); rest != "" || len(terms) == 0; {
		start := termStart.FindStringSubmatch(rest)
		if start == nil || start[1] == "" && len(terms) > 0 {
			return nil, fmt.Errorf("objective %q: cannot read %q; "+
				"write a sum such as \"supcon:temperature=0.2 + 0.1*reconstruction\"", text, rest)
		}
		objective, err := longestNamed(start[3])
		if err != nil {
			return nil, err
		}
		rest = rest[len(start[0])-len(start[3])+len(objective.Name()):]
		end, term := termEnd.FindStringSubmatch(rest), Term{Weight: 1}
		term.Objective, err = withFields(objective, strings.Split(end[1], ":")[1:])
		if err != nil {
			return nil, err
		}
		for _, factor := range []string{start[1] + "1", start[2], end[2]} {
			value, err := strconv.ParseFloat(cmp.Or(factor, "1"), 64)
			term.Weight *= value
			if err != nil || math.IsInf(term.Weight, 0) {
				return nil, fmt.Errorf("objective %q: the weight %s is out of range", text, factor)
			}
		}
		terms, rest = append(terms, term), rest[len(end[0]):]
	}
	if len(terms) == 1 && terms[0].Weight == 1 {
		return terms[0].Objective, nil
	}
	return Sum(terms...), nil
}

// longestNamed finds the objective whose name takes most of some hyphenated words.
// Any hyphen after that is a minus sign.
func longestNamed(words string) (Objective, error) {
	for end := len(words); end > 0; end = strings.LastIndex(words[:end], "-") {
		if found, err := registry.Find(words[:end]); err == nil {
			return found.objective, nil
		}
	}
	_, err := registry.Find(words)
	return nil, err
}
