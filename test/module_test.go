package test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

// becomeModule makes the folder a user's module. Starting from itdl's own requirements needs no network.
func (s shell) becomeModule() {
	root, err := filepath.Abs("..")
	if err != nil {
		s.Fatal(err)
	}
	repository := shell{s.T, root}
	s.write("go.mod", strings.Replace(repository.read("go.mod"), "github.com/itdl-go/itdl", "example.com/mine", 1))
	s.write("go.sum", repository.read("go.sum"))
	s.call(0, "go", "mod", "edit", "-require=github.com/itdl-go/itdl@v0.0.0", "-replace=github.com/itdl-go/itdl="+root)
}

// goBlocks returns the Go files that a page of the manual shows.
func goBlocks(t *testing.T, page string) (files []string) {
	text := shell{t, ".."}.read(page)
	for _, block := range regexp.MustCompile("(?s)```go\n(package .*?)```").FindAllStringSubmatch(text, -1) {
		files = append(files, block[1])
	}
	return files
}

// userPrograms returns the Go files of each program that the manual, the examples or a test show, with the main one last.
func userPrograms(t *testing.T) map[string][]string {
	programs := map[string][]string{
		"readme":      goBlocks(t, "README.md"),
		"tutorial":    goBlocks(t, "docs/tutorial.md"),
		"classifiers": append(goBlocks(t, "docs/features.md"), goBlocks(t, "docs/classifiers.md")...),
		"encoders":    append([]string{weightedTest}, goBlocks(t, "docs/encoders.md")...),
		"images":      goBlocks(t, "docs/images.md"),
		"namesake":    {namesakeProgram},
		"objectives":  append([]string{lmnnTest, lateCriterion}, goBlocks(t, "docs/objectives.md")...),
	}
	for _, name := range exampleNames(t) {
		programs[name] = []string{shell{t, "../examples"}.read(name + "/main.go")}
	}
	return programs
}

// dispatcher is the test file that joins the programs. Its executable runs the one that its first argument names,
// or else their tests.
const dispatcher = `package mine

import (
	"os"
	"testing"
%s
)

var programs = map[string]func(){%s}

func TestMain(m *testing.M) {
	if program := programs[os.Args[1]]; program != nil {
		os.Args = os.Args[1:]
		program()
		return
	}
	m.Run()
}
%s`

// userExecutable is where buildUserPrograms has put its result, or empty.
var userExecutable string

// buildUserPrograms compiles each program as a package of a user's module. Linking is what takes time, so
// they share one executable. A test that calls it must do so before it turns parallel.
func buildUserPrograms(t *testing.T) string {
	t.Helper()
	if userExecutable != "" {
		return userExecutable
	}
	module := newShell(t)
	var imports, mains, tests string
	for name, files := range userPrograms(t) {
		if err := os.Mkdir(filepath.Join(module.folder, name), 0o755); err != nil {
			t.Fatal(err)
		}
		for i, file := range files {
			path := fmt.Sprintf("%s/part%d.go", name, i)
			if i == len(files)-1 {
				path = name + "/main.go"
			}
			module.write(path, strings.Replace(file, "package main\n", "package "+name+"\n", 1))
			for _, test := range regexp.MustCompile(`func (Test\w+)`).FindAllStringSubmatch(file, -1) {
				tests += fmt.Sprintf("func %s(t *testing.T) { %s.%[1]s(t) }\n", test[1], name)
			}
		}
		module.write(name+"/export.go", "package "+name+"\n\nvar Main = main\n")
		imports += fmt.Sprintf("\"example.com/mine/%s\"\n", name)
		mains += fmt.Sprintf("%q: %[1]s.Main, ", name)
	}
	module.write("dispatcher_test.go", fmt.Sprintf(dispatcher, imports, mains, tests))
	module.becomeModule()
	path := filepath.Join(binaryFolder, "mine.exe")
	module.call(0, "go", "test", "-c", "-vet=off", stripped, "-o", path)
	userExecutable = path
	return path
}

// userProgram returns a function that runs one of the userPrograms on a line of arguments, and gives its output.
func (s shell) userProgram(name string) func(line string) string {
	executable := buildUserPrograms(s.T)
	return func(line string) string {
		s.Helper()
		stdout, _ := s.call(0, executable, append([]string{name}, strings.Fields(line)...)...)
		return stdout
	}
}

// userTest runs a test that one of the userPrograms holds.
func (s shell) userTest(name string) {
	s.Helper()
	stdout, _ := s.call(0, buildUserPrograms(s.T), "-test.v", "-test.run=^"+name+"$")
	if !strings.Contains(stdout, "--- PASS: "+name) {
		s.Errorf("%s did not run:\n%s", name, stdout)
	}
}

// The README's program checks an objective, trains with it and saves a model for the stock command.
func TestTheReadmesObjectiveInAnotherModule(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withDigits(t)
	if blocks := goBlocks(t, "README.md"); len(blocks) != 2 || strings.Count(blocks[0], "\n") > 20 {
		t.Fatalf("want an objective of at most 20 lines and then a program, got %q", blocks)
	}
	s.userProgram("readme")("")
	got := s.ask("eval mine.itdl test.csv")
	if got.Accuracy < 0.9 || !strings.Contains(s.ask("inspect mine.itdl").Flags, "--objective purity") {
		t.Errorf("got %+v", got)
	}
	if got := s.run("predict mine.itdl test.csv"); strings.Count(got, "\n") < 1000 {
		t.Errorf("predict printed %.60q", got)
	}
}
