package objectives

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var builtIn = []struct {
	objective Objective
	summary   string
}{
	{QMI(), "quadratic mutual information, the paper's I_Q"},
	{BalancedQMI(), "I_Q with equal class priors"},
	{CauchySchwarzQMI(), "Cauchy-Schwarz quadratic mutual information"},
	{ShannonMI(), "Shannon mutual information from kernel densities (eq. 7)"},
	{NCA(), "neighbourhood components analysis: soft nearest-neighbour accuracy"},
	{Fisher(), "between-class share of the codes' variance"},
	{Reconstruction(), "share of the signals' energy that the atoms capture (the paper's λ₃ term)"},
	{Incoherence(), "minus the mean squared cosine between atoms, for a free Φ"},
}

// Names lists the built-in objectives.
func Names() []string {
	names := make([]string, len(builtIn))
	for i, entry := range builtIn {
		names[i] = entry.objective.Name()
	}
	return names
}

// Summary describes a built-in objective in a line. It is empty for any other name.
func Summary(name string) string {
	if i := slices.Index(Names(), name); i >= 0 {
		return builtIn[i].summary
	}
	return ""
}

const (
	numberPattern = `((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)`
	// Any other hyphen is a minus sign.
	namePattern = `([a-z]\w*(?:-qmi)?)`
)

var termPattern = regexp.MustCompile(`^\s*([+-]?)\s*(?:` + numberPattern + `\s*\*\s*)?` + namePattern + `(?:\s*\*\s*` + numberPattern + `)?\s*`)

// Parse reads a built-in name or a weighted sum of them, such as "qmi + 0.1*reconstruction".
func Parse(text string) (Objective, error) {
	var terms []Term
	for rest := strings.ToLower(text); rest != "" || len(terms) == 0; {
		match := termPattern.FindStringSubmatch(rest)
		if match == nil || match[1] == "" && len(terms) > 0 {
			return nil, fmt.Errorf("objective %q: cannot read %q; write a sum such as \"qmi + 0.1*reconstruction\"", text, rest)
		}
		index := slices.Index(Names(), match[3])
		if index < 0 {
			return nil, fmt.Errorf("unknown objective %q; choose from %s", match[3], strings.Join(Names(), ", "))
		}
		term := Term{1, builtIn[index].objective}
		for _, factor := range []string{match[1] + "1", match[2], match[4]} {
			value, err := strconv.ParseFloat(cmp.Or(factor, "1"), 64)
			if term.Weight *= value; err != nil || math.IsInf(term.Weight, 0) {
				return nil, fmt.Errorf("objective %q: the weight %s is out of range", text, factor)
			}
		}
		terms, rest = append(terms, term), rest[len(match[0]):]
	}
	if len(terms) == 1 && terms[0].Weight == 1 {
		return terms[0].Objective, nil
	}
	return Sum(terms...), nil
}
