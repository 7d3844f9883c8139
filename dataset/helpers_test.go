package dataset

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// save writes a file under folder and returns its path.
func save(t testing.TB, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func readContent(t *testing.T, content string, options Options) (*Set, error) {
	t.Helper()
	return Read(t.Context(), save(t, t.TempDir(), "data", content), options)
}

func mustRead(t *testing.T, content string, options Options) *Set {
	t.Helper()
	set, err := readContent(t, content, options)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// wantSet checks a set against its values by rows and its labels, which are separated by spaces.
func wantSet(t *testing.T, set *Set, rows int, values []float64, labels string) {
	t.Helper()
	if want := mat.NewDense(rows, len(values)/rows, values); !mat.Equal(set.X, want) {
		t.Errorf("X is\n%v\nwant\n%v\nnotes: %q", mat.Formatted(set.X), mat.Formatted(want), set.Notes)
	}
	if !slices.Equal(set.Labels, strings.Fields(labels)) {
		t.Errorf("the labels are %q, want %q", set.Labels, labels)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("the error is %v, want one with %q", err, part)
		}
	}
}

func wantNote(t *testing.T, set *Set, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(set.Notes, "\n"), part) {
		t.Errorf("the notes are %q, want one with %q", set.Notes, part)
	}
}

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return packed.String()
}

func mustReadPath(t *testing.T, path string, options Options) *Set {
	t.Helper()
	set, err := Read(t.Context(), path, options)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// savedOptions are those that a saved model gives, which keeps the layout as JSON and knows nothing else of colour.
func savedOptions(t *testing.T, set *Set) Options {
	t.Helper()
	options := set.ReadOptions()
	options.Color = false
	saved, err := json.Marshal(options.Layout)
	if err == nil {
		err = json.Unmarshal(saved, &options.Layout)
	}
	if err != nil {
		t.Fatal(err)
	}
	return options
}

// wantStrings checks a list against its entries, which are separated by bars.
func wantStrings(t *testing.T, got []string, want string) {
	t.Helper()
	if strings.Join(got, "|") != want {
		t.Errorf("got %q, want %s", got, want)
	}
}

// underRules gives the options of a model that was trained on the set in an earlier release.
func underRules(t *testing.T, set *Set, rules int) Options {
	t.Helper()
	options := savedOptions(t, set)
	options.Layout.record.Rules = rules
	return options
}

// toPredict gives the options with which predict reads for a model of the set.
func toPredict(t *testing.T, set *Set) Options {
	t.Helper()
	options := savedOptions(t, set)
	options.EveryRow = true
	return options
}
