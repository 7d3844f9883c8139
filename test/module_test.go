package test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// becomeModule makes the folder a user's module. Starting from itdl's own requirements needs no network.
func (s shell) becomeModule() {
	root, err := filepath.Abs("..")
	if err != nil {
		s.Fatal(err)
	}
	repository := shell{s.T, root}
	s.write("go.mod", strings.Replace(repository.read("go.mod"), "module github.com/itdl-go/itdl", "module example.com/mine", 1))
	s.write("go.sum", repository.read("go.sum"))
	s.call(0, "go", "mod", "edit", "-require=github.com/itdl-go/itdl@v0.0.0", "-replace=github.com/itdl-go/itdl="+root)
}

// TestTheReadmesObjectiveInAnotherModule builds the README's two Go files as a user's own
// module, which checks an objective, trains with it and saves a model for the stock command.
func TestTheReadmesObjectiveInAnotherModule(t *testing.T) {
	skipIfShort(t)
	repository, s := shell{t, ".."}, withDigits(t)
	blocks := regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(repository.read("README.md"), -1)
	if len(blocks) != 2 || strings.Count(blocks[0][1], "\n") > 20 {
		t.Fatalf("want an objective of at most 20 lines and then a program, got %q", blocks)
	}
	s.write("objective.go", blocks[0][1])
	s.write("main.go", blocks[1][1])
	s.becomeModule()
	s.call(0, "go", "run", ".")
	if got := s.ask("eval mine.itdl test.csv"); got.Accuracy < 0.9 || !strings.Contains(s.ask("inspect mine.itdl").Flags, "--objective purity") {
		t.Errorf("got %+v", got)
	}
	if got := s.run("predict mine.itdl test.csv"); strings.Count(got, "\n") < 1000 {
		t.Errorf("predict printed %.60q", got)
	}
}
