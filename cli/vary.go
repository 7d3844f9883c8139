package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// assignment gives a flag a value. An empty value leaves the flag at its default.
type assignment struct{ flag, value string }

func (a assignment) String() string { return a.flag + "=" + a.value }

// variant is one setting of each varied flag.
type variant []assignment

func (v variant) String() string {
	if len(v) == 0 {
		return "as given"
	}
	words := make([]string, len(v))
	for i, a := range v {
		words[i] = a.String()
	}
	return strings.Join(words, " ")
}

// multiply reads the values of --vary. Those of one flag are alternatives, and the first flag changes slowest.
func multiply(varied []string) ([]variant, error) {
	const maxVariants = 10_000
	known := newConfigFlags(false)
	var flags []string
	values := map[string][]string{}
	for _, text := range varied {
		flag, value, found := strings.Cut(strings.TrimLeft(text, "-"), "=")
		switch {
		case !found:
			return nil, fmt.Errorf("--vary %s needs a value, as in --vary sparsity=9", text)
		case flag == "seed":
			return nil, fmt.Errorf("--vary %s: every setting gets the same seeds; use --seeds", text)
		case known.flags.Lookup(flag) == nil:
			return nil, fmt.Errorf("--vary %s: --%s is not a setting of training", text, flag)
		case values[flag] == nil:
			flags = append(flags, flag)
		}
		values[flag] = append(values[flag], value)
	}
	variants := []variant{nil}
	for _, flag := range flags {
		if len(variants)*len(values[flag]) > maxVariants {
			return nil, fmt.Errorf("--vary gives more than %d settings", maxVariants)
		}
		var longer []variant
		for _, v := range variants {
			for _, value := range values[flag] {
				longer = append(longer, append(slices.Clone(v), assignment{flag, value}))
			}
		}
		variants = longer
	}
	return variants, nil
}

// settings parses the given flags of training, with the variant's in place of theirs.
func (v variant) settings(given *pflag.FlagSet) (*configFlags, error) {
	f := newConfigFlags(false)
	all := slices.Clone(v)
	given.Visit(func(flag *pflag.Flag) {
		isVaried := slices.ContainsFunc(v, func(a assignment) bool { return a.flag == flag.Name })
		if f.flags.Lookup(flag.Name) != nil && !isVaried {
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
