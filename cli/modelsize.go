package cli

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/store"
)

// modelSize is the bytes of a model's file, by what they hold.
type modelSize map[string]int

// partNames are by the keys of docs/model-format.md.
var partNames = map[string]string{
	`"features"`:     "features",
	`"dictionaries"`: "dictionary",
	`"head"`:         "classifier",
	`"baselines"`:    "baselines",
	`"others"`:       "other_members",
}

func measureModel(path string, hasBaselines bool) (modelSize, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	_, body, _ := bytes.Cut(content, []byte("\n"))
	root, err := store.Outline(body)
	if err != nil {
		return nil, inFile(path, err)
	}
	size := modelSize{"rest": len(content)}
	move := func(from, to string, part store.Part) {
		size[from] -= len(part.Text)
		size[to] += len(part.Text)
	}
	for _, part := range root.Parts {
		if name := partNames[part.Key]; name != "" {
			move("rest", name, part)
		}
		if part.Key != `"dictionaries"` || !hasBaselines {
			continue
		}
		for _, inner := range part.Parts[0].Parts {
			if inner.Key == `"start"` { // an encoder as it was before the update
				move("dictionary", "baselines", inner)
			}
		}
	}
	return size, nil
}

// print lists the parts that take at least a hundredth, the largest first.
func (s modelSize) print(w io.Writer) {
	total := 0
	for _, bytes := range s {
		total += bytes
	}
	fmt.Fprintf(w, "file size\t%s\n", spellBytes(total))
	larger := func(a, b string) int { return cmp.Or(s[b]-s[a], cmp.Compare(a, b)) }
	for _, name := range slices.SortedFunc(maps.Keys(s), larger) {
		advice := ""
		if name == "baselines" {
			advice = ", which no prediction needs; --baselines=false leaves them out"
		}
		if 100*s[name] >= total {
			fmt.Fprintf(w, "  %s\t%s%s\n", strings.ReplaceAll(name, "_", " "), spellBytes(s[name]), advice)
		}
	}
}

func spellBytes(count int) string {
	if count >= 1e6 {
		return fmt.Sprintf("%.1f MB", float64(count)/1e6)
	}
	return fmt.Sprintf("%.1f kB", float64(count)/1e3)
}
