package test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

type examplesNotebook struct {
	Major int `json:"nbformat"`
	Minor int `json:"nbformat_minor"`
	Cells []struct {
		Type    string `json:"cell_type"`
		ID      string
		Count   int `json:"execution_count"`
		Source  []string
		Outputs []struct {
			Type string `json:"output_type"`
			Data struct {
				PNG  []byte   `json:"image/png"`
				HTML []string `json:"text/html"`
			}
		}
	}
}

// examplesBuild compiles the programs that match a pattern, and returns their folder.
func examplesBuild(t *testing.T, pattern string) string {
	t.Helper()
	folder := t.TempDir()
	if output, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", folder, pattern).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return folder
}

// examplesRun runs a program in a folder, requires an exit code, and returns its output, or its errors if it failed.
func examplesRun(t *testing.T, folder string, wantExit int, program string, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	command := exec.Command(program, args...)
	command.Dir, command.Stdout, command.Stderr = folder, &stdout, &stderr
	if err := command.Run(); command.ProcessState.ExitCode() != wantExit {
		t.Fatalf("%s %q: %v, want exit %d\n%s", filepath.Base(program), args, err, wantExit, &stderr)
	}
	if wantExit != 0 {
		return stderr.String()
	}
	return stdout.String()
}

func examplesRead(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}

// examplesTable writes a small table that is not images, with labels that look like markup.
func examplesTable(t *testing.T) string {
	t.Helper()
	table := "a,b,c,d,e,kind\n"
	for i := range 60 {
		for j := range 5 {
			table += fmt.Sprintf("%.3f,", float64(i%3*j%4)+math.Sin(float64(i*i+7*j*i+j)))
		}
		table += []string{"<script>alert(1)</script>", "=1+1", "`$x$` [a](b)"}[i%3] + "\n"
	}
	path := filepath.Join(t.TempDir(), "table.csv")
	if err := os.WriteFile(path, []byte(table), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// examplesCheck holds a rendered notebook and its page against the program's source.
func examplesCheck(t *testing.T, folder, name string) {
	t.Helper()
	var notebook examplesNotebook
	if err := json.Unmarshal([]byte(examplesRead(t, folder, name+".ipynb")), &notebook); err != nil || notebook.Major != 4 || notebook.Minor != 5 {
		t.Fatalf("nbformat %d.%d: %v", notebook.Major, notebook.Minor, err)
	}
	source := strings.ReplaceAll(examplesRead(t, "..", "examples", name, "main.go"), "\t", "")
	ids, codeCells, figures := map[string]bool{"": true}, 0, 0
	for _, cell := range notebook.Cells {
		text := strings.Join(cell.Source, "")
		if ids[cell.ID] || text == "" {
			t.Errorf("cell %q is empty, or its id is not its own", cell.ID)
		}
		ids[cell.ID] = true
		if cell.Type == "markdown" {
			if cell.Outputs != nil || strings.Contains(text, "%!") || strings.Contains(text, "NaN%") {
				t.Errorf("bad Markdown cell: %s", text)
			}
			continue
		}
		if codeCells++; cell.Type != "code" || cell.Count != codeCells || cell.Outputs == nil || !strings.Contains(source, strings.ReplaceAll(text, "\t", "")) {
			t.Errorf("cell %s is malformed, or not in the source:\n%s", cell.ID, text)
		}
		for _, output := range cell.Outputs {
			if _, err := png.Decode(bytes.NewReader(output.Data.PNG)); err == nil {
				figures++
			} else if table := strings.Join(output.Data.HTML, ""); !strings.HasPrefix(table, "<table") || strings.Contains(table, "<script") {
				t.Errorf("cell %s shows neither a figure nor a clean table", cell.ID)
			}
		}
	}
	page := examplesRead(t, folder, name+".html")
	if figures < 2 || strings.Count(page, "<svg") != figures || strings.Count(page, `<pre class="source">`) != codeCells {
		t.Errorf("the notebook has %d figures and %d code cells, which are too few or not those of the page", figures, codeCells)
	}
	reportRequireInert(t, page)
}

func TestExamples(t *testing.T) {
	programs, table := examplesBuild(t, "../examples/..."), examplesTable(t)
	sources, _ := filepath.Glob("../examples/*/main.go")
	if len(sources) < 5 {
		t.Fatalf("found only %q", sources)
	}
	for _, source := range sources {
		name := filepath.Base(filepath.Dir(source))
		program := filepath.Join(programs, name)
		t.Run(name+"/committed", func(t *testing.T) { examplesCheck(t, filepath.Dir(source), name) })
		t.Run(name+"/digits", func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			examplesRun(t, folder, 0, program)
			examplesCheck(t, folder, name)
		})
		t.Run(name+"/table", func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			for _, out := range []string{"first", "second"} {
				examplesRun(t, folder, 0, program, "--data", table, "--label", "kind", "--out", out)
			}
			examplesCheck(t, filepath.Join(folder, "first"), name)
			for _, file := range []string{name + ".ipynb", name + ".html"} {
				if examplesRead(t, folder, "first", file) != examplesRead(t, folder, "second", file) {
					t.Errorf("two runs differ in %s", file)
				}
			}
		})
	}
	t.Run("bad input", func(t *testing.T) {
		folder, program := t.TempDir(), filepath.Join(programs, "quickstart")
		if message := examplesRun(t, folder, 1, program, "--data", "absent.csv"); !strings.Contains(message, "absent.csv") {
			t.Error(message)
		}
		examplesRun(t, folder, 2, program, table)
		if _, err := os.Stat(filepath.Join(folder, "quickstart.ipynb")); !errors.Is(err, os.ErrNotExist) {
			t.Error("a failed run left a notebook")
		}
	})
}
