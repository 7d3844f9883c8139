package test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
)

// layers is the table of docs/architecture.md. A folder imports from its own row and those below.
var layers = [][]string{
	{"cmd"}, {"examples", "bench"}, {"test"}, {"cli"}, {"notebook"}, {"compare"}, {"train"}, {"update"}, {"selection"},
	{"objectives", "encoders", "classifiers"}, {"graph"}, {"sparse", "features", "dataset", "metrics"}, {"internal"},
}

func topFolder(path string) string { return strings.Split(path, "/")[0] }

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(folders []string) bool { return slices.Contains(folders, topFolder(path)) })
}

// brokenRule says why the file may not import the package, if it may not.
func brokenRule(file, imported string) string {
	imported, ours := strings.CutPrefix(imported, "github.com/itdl-go/itdl/")
	switch {
	case layerOf(file) < 0:
		return "its folder has no row in the table"
	case topFolder(file) == "selection" && slices.Contains([]string{"gorgonia.org", "graph", "objectives", "encoders"}, topFolder(imported)):
		return "selection knows no Gorgonia"
	case ours && layerOf(imported) < layerOf(file):
		return "imports run down the table"
	case ours && topFolder(file) == "examples" && slices.Contains(strings.Split(imported, "/"), "internal"):
		return "a reader could not copy the example"
	}
	return ""
}

// It reads the files itself, so that those of every platform count.
func TestImportsFollowTheLayout(t *testing.T) {
	files := 0
	err := fs.WalkDir(os.DirFS(".."), ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || path[0] == '.' || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../"+path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		files++
		for _, imported := range file.Imports {
			if rule := brokenRule(path, strings.Trim(imported.Path.Value, `"`)); rule != "" {
				t.Errorf("%s imports %s, but %s", path, imported.Path.Value, rule)
			}
		}
		return nil
	})
	if err != nil || files < 100 {
		t.Errorf("read %d files: %v", files, err)
	}
}
