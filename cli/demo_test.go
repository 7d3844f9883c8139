package cli

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/testkit"
)

// Package test holds the other commands to their released keys. Here the demo can run on a few digits, which is quicker.
func TestTheDemosReleasedKeysRemain(t *testing.T) {
	testkit.SkipIfShort(t)
	_, digits, err := dataset.Digits().Split(0.06, 0)
	if err != nil {
		t.Fatal(err)
	}
	var output bytes.Buffer
	c := &console{stdout: &output, stderr: io.Discard, json: true}
	if err := runDemo(t.Context(), c, digits, t.TempDir()); err != nil {
		t.Fatal(err)
	}
	keys := testkit.KeyPaths("demo ", output.Bytes())

	releases, _ := filepath.Glob("../test/testdata/released/*.txt")
	promised := 0
	for _, release := range releases {
		content, err := os.ReadFile(release)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(content)) {
			if key := strings.TrimSpace(line); strings.HasPrefix(key, "demo .") {
				promised++
				if !slices.Contains(keys, key) {
					t.Errorf("%s promises %q", release, key)
				}
			}
		}
	}
	if promised == 0 {
		t.Error("no key of the demo is recorded")
	}
}
