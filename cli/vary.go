package cli

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// assignment gives a flag a value. An empty value leaves the flag at its default.
type assignment struct{ flag, value string }

func (a assignment) String() string { return a.flag + "=" + a.value }

// variant is a candidate's flags, and one setting of each varied flag.
type variant struct {
	words       []string // of its name
	assignments []assignment
}

func (v variant) String() string { return cmp.Or(strings.Join(v.words, " "), "as given") }

// flagStart finds each flag of a candidate. A value runs up to the next one, so it may hold spaces.
var flagStart = regexp.MustCompile(`(^|\s)--`)

// parseCandidate reads "NAME: --flag value --flag=value --switch".
func parseCandidate(text string, known *configFlags) (variant, error) {
	at := strings.IndexAny(text, ":=")
	if at < 1 || strings.HasPrefix(text, "-") {
		return variant{}, fmt.Errorf("--candidate %q needs a name and flags, as in 'small: --sparsity 2 --atoms 20'",
			text)
	}
	v := variant{words: []string{strings.TrimSpace(text[:at])}}
	parts := flagStart.Split(text[at+1:], -1)
	if strings.TrimSpace(parts[0]) != "" {
		return v, fmt.Errorf("--candidate %q: each flag after the name must begin with --", text)
	}
	for _, part := range parts[1:] {
		flag, value := strings.TrimSpace(part), "true"
		if end := strings.IndexAny(flag, "= "); end >= 0 {
			flag, value = flag[:end], strings.Trim(strings.TrimSpace(flag[end+1:]), `"'`)
		}
		if err := checkVariable(flag, known); err != nil {
			return v, fmt.Errorf("--candidate %s: %w", v, err)
		}
		v.assignments = append(v.assignments, assignment{flag, value})
	}
	return v, nil
}

func checkVariable(flag string, known *configFlags) error {
	switch {
	case flag == "seed":
		return errors.New("every setting gets the same seeds; use --seeds")
	case known.flags.Lookup(flag) == nil:
		return fmt.Errorf("--%s is not a setting of training", flag)
	}
	return nil
}

// parseVariants multiplies the candidates, if there are any, by the values of --vary.
func parseVariants(candidates, varied []string) (variants []variant, err error) {
	known := newConfigFlags(false)
	for _, text := range candidates {
		v, err := parseCandidate(text, known)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(variants, func(other variant) bool { return other.String() == v.String() }) {
			return nil, fmt.Errorf("two candidates have the name %q", v)
		}
		variants = append(variants, v)
	}
	if variants == nil {
		variants = make([]variant, 1)
	}
	return multiply(variants, varied, known)
}

// multiply reads the values of --vary. Those of one flag are alternatives, and the first flag changes slowest.
func multiply(variants []variant, varied []string, known *configFlags) ([]variant, error) {
	const maxVariants = 10_000
	var flags []string
	values := map[string][]string{}
	for _, text := range varied {
		flag, value, found := strings.Cut(strings.TrimLeft(text, "-"), "=")
		if !found {
			return nil, fmt.Errorf("--vary %s needs a value, as in --vary sparsity=9", text)
		}
		if err := checkVariable(flag, known); err != nil {
			return nil, fmt.Errorf("--vary %s: %w", text, err)
		}
		if slices.ContainsFunc(variants, func(v variant) bool { return v.sets(flag) }) {
			return nil, fmt.Errorf("--vary %s: a candidate sets --%s too", text, flag)
		}
		if values[flag] == nil {
			flags = append(flags, flag)
		}
		values[flag] = append(values[flag], value)
	}
	for _, flag := range flags {
		if len(variants)*len(values[flag]) > maxVariants {
			return nil, fmt.Errorf("--vary gives more than %d settings", maxVariants)
		}
		var longer []variant
		for _, v := range variants {
			for _, value := range values[flag] {
				a := assignment{flag, value}
				longer = append(longer, variant{
					append(slices.Clone(v.words), a.String()), append(slices.Clone(v.assignments), a),
				})
			}
		}
		variants = longer
	}
	return variants, nil
}

func (v variant) sets(flag string) bool {
	return slices.ContainsFunc(v.assignments, func(a assignment) bool { return a.flag == flag })
}

// settings parses the given flags of training, with the variant's in place of theirs.
func (v variant) settings(given *pflag.FlagSet) (*configFlags, error) {
	f := newConfigFlags(false)
	all := slices.Clone(v.assignments)
	given.Visit(func(flag *pflag.Flag) {
		if f.flags.Lookup(flag.Name) != nil && !v.sets(flag.Name) {
			all = append(all, assignment{flag.Name, flag.Value.String()})
		}
	})
	for _, a := range all {
		if a.value == "" {
			continue
		}
		if err := f.flags.Set(a.flag, a.value); err != nil {
			return nil, err
		}
	}
	return f, f.parse()
}
