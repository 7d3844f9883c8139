// Package test holds the black-box tests: gradient checks, peers' golden values and the command line.
package test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

var binaryFolder string

func TestMain(m *testing.M) {
	var err error
	if binaryFolder, err = os.MkdirTemp("", "itdl-test"); err != nil {
		log.Fatal(err)
	}
	m.Run()
	_ = os.RemoveAll(binaryFolder)
}

// stripped leaves the symbols out of an executable, which halves the time to link it.
const stripped = "-ldflags=-s -w"

// buildItdl builds the command once for all tests.
var buildItdl = sync.OnceValues(func() (string, error) {
	path := filepath.Join(binaryFolder, "itdl.exe")
	if output, err := exec.Command("go", "build", stripped, "-o", path, "../cmd/itdl").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, output)
	}
	return path, nil
})

// shell runs programs in a folder of its own.
type shell struct {
	*testing.T
	folder string
}

func newShell(t *testing.T) shell { return shell{t, t.TempDir()} }

func (s shell) itdl() string {
	s.Helper()
	binary, err := buildItdl()
	if err != nil {
		s.Fatal(err)
	}
	return binary
}

func (s shell) command(program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(s.Context(), program, args...)
	command.Dir = s.folder
	return command
}

// call runs a program, and requires its exit code.
func (s shell) call(code int, program string, args ...string) (stdout, stderr string) {
	s.Helper()
	var out, errs bytes.Buffer
	command := s.command(program, args...)
	command.Stdout, command.Stderr = &out, &errs
	if err := command.Run(); command.ProcessState.ExitCode() != code {
		s.Fatalf("%s %q: %v, want exit %d\n%s%s", filepath.Base(program), args, err, code, &out, &errs)
	}
	return out.String(), errs.String()
}

// exit calls itdl with a line of arguments that are separated by spaces.
func (s shell) exit(code int, line string) (stdout, stderr string) {
	s.Helper()
	return s.call(code, s.itdl(), strings.Fields(line)...)
}

func (s shell) run(line string) string {
	s.Helper()
	stdout, _ := s.exit(0, line)
	return stdout
}

// fixtures holds the folder and the output of each line that has run once. The tests that use it do not run in parallel.
var fixtures = map[string]struct{ folder, stdout string }{}

// once is run for a slow command, whose callers all have the same files. Later calls get a copy of what the first wrote.
func (s shell) once(line string) string {
	s.Helper()
	fixture, found := fixtures[line]
	if !found {
		fixture.folder = filepath.Join(binaryFolder, fmt.Sprint("fixture", len(fixtures)))
		s.replace(fixture.folder, s.folder)
		fixture.stdout = shell{s.T, fixture.folder}.run(line)
		fixtures[line] = fixture
	}
	s.replace(s.folder, fixture.folder)
	return fixture.stdout
}

// replace makes a folder a copy of the source.
func (s shell) replace(folder, source string) {
	s.Helper()
	if err := errors.Join(os.RemoveAll(folder), os.CopyFS(folder, os.DirFS(source))); err != nil {
		s.Fatal(err)
	}
}

// answer holds the JSON keys that scripts rely on.
type answer struct {
	Accuracy, Std, Value float64
	Samples, Features    int
	Seconds, Metrics     map[string]float64
	Classes              json.RawMessage
	OK                   bool
	Gradient             [][]float64
	Objectives           []string
	Folds                []float64
	Flags                string
}

func (s shell) ask(line string) (a answer) {
	s.Helper()
	if err := json.Unmarshal([]byte(s.run(line+" --json")), &a); err != nil {
		s.Fatalf("itdl %s: %v", line, err)
	}
	return a
}

func (s shell) write(name, content string) {
	s.Helper()
	if err := os.WriteFile(filepath.Join(s.folder, name), []byte(content), 0o644); err != nil {
		s.Fatal(err)
	}
}

func (s shell) read(name string) string {
	s.Helper()
	content, err := os.ReadFile(filepath.Join(s.folder, name))
	if err != nil {
		s.Fatal(err)
	}
	return strings.ReplaceAll(string(content), "\r\n", "\n") // as Git may check text out
}

func (s shell) exists(name string) bool {
	_, err := os.Stat(filepath.Join(s.folder, name))
	return err == nil
}
