package test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/testkit"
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

// examplesFolder writes small colour images of unequal sizes, with stripes that run across or down by class.
func examplesFolder(t *testing.T) string {
	t.Helper()
	s := newShell(t)
	for i := range 24 {
		class := []string{"across", "down"}[i%2]
		picture := image.NewRGBA(image.Rect(0, 0, 16+i%3, 16))
		for y := range 16 {
			for x := range picture.Rect.Dx() {
				level := uint8(([]int{y, x}[i%2] + i) % 4 * 60)
				picture.Set(x, y, color.RGBA{R: level, G: uint8(i * x), B: uint8(i * i), A: 255})
			}
		}
		var file bytes.Buffer
		if err := errors.Join(png.Encode(&file, picture), os.MkdirAll(filepath.Join(s.folder, class), 0o755)); err != nil {
			t.Fatal(err)
		}
		s.write(fmt.Sprintf("%s/%d.png", class, i), file.String())
	}
	return s.folder
}

// examplesCheck holds a rendered notebook and its page against the program's source.
func examplesCheck(t *testing.T, folder, name string) {
	t.Helper()
	output := shell{t, folder}
	var notebook examplesNotebook
	if err := json.Unmarshal([]byte(output.read(name+".ipynb")), &notebook); err != nil || notebook.Major != 4 || notebook.Minor != 5 {
		t.Fatalf("nbformat %d.%d: %v", notebook.Major, notebook.Minor, err)
	}
	source := strings.ReplaceAll(shell{t, "../examples"}.read(name+"/main.go"), "\t", "")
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
	page := output.read(name + ".html")
	if figures < 2 || strings.Count(page, "<svg") != figures || strings.Count(page, `<pre class="source">`) != codeCells {
		t.Errorf("the notebook has %d figures and %d code cells, which are too few or not those of the page", figures, codeCells)
	}
	reportRequireInert(t, page)
}

// exampleNames lists the folders of the examples that write a notebook.
func exampleNames(t *testing.T) (names []string) {
	sources, _ := filepath.Glob("../examples/*/main.go")
	if len(sources) < 5 {
		t.Fatalf("found only %q", sources)
	}
	for _, source := range sources {
		names = append(names, filepath.Base(filepath.Dir(source)))
	}
	return names
}

func TestExamples(t *testing.T) {
	testkit.SkipIfShort(t)
	executable, table := buildUserPrograms(t), examplesTable(t)
	images := filepath.Join(t.TempDir(), "digits.npz")
	if err := dataset.Write(images, someDigits(t, 120)); err != nil {
		t.Fatal(err)
	}
	for _, name := range exampleNames(t) {
		t.Run(name+"/committed", func(t *testing.T) { examplesCheck(t, filepath.Join("../examples", name), name) })
		t.Run(name+"/digits", func(t *testing.T) {
			t.Parallel()
			s := newShell(t)
			switch name {
			case "gradient": // The quickest one shows that an example needs no file.
				s.call(0, executable, name)
			case "patches":
				s.call(0, executable, name, "--data", examplesFolder(t))
			default:
				s.call(0, executable, name, "--data", images)
			}
			examplesCheck(t, s.folder, name)
		})
		t.Run(name+"/table", func(t *testing.T) {
			t.Parallel()
			s := newShell(t)
			if name == "patches" {
				if _, message := s.call(1, executable, name, "--data", table); !strings.Contains(message, "holds no images") {
					t.Error(message)
				}
				return
			}
			for _, out := range []string{"first", "second"} {
				s.call(0, executable, name, "--data", table, "--label", "kind", "--out", out)
			}
			examplesCheck(t, filepath.Join(s.folder, "first"), name)
			for _, file := range []string{name + ".ipynb", name + ".html"} {
				if s.read("first/"+file) != s.read("second/"+file) {
					t.Errorf("two runs differ in %s", file)
				}
			}
		})
	}
	t.Run("bad input", func(t *testing.T) {
		s := newShell(t)
		if _, message := s.call(1, executable, "quickstart", "--data", "absent.csv"); !strings.Contains(message, "absent.csv") {
			t.Error(message)
		}
		if s.call(2, executable, "quickstart", table); s.exists("quickstart.ipynb") {
			t.Error("a failed run left a notebook")
		}
	})
}

func TestACopiedExampleRunsInAnotherModule(t *testing.T) {
	testkit.SkipIfShort(t)
	s := newShell(t)
	s.write("main.go", shell{t, "../examples"}.read("gradient/main.go"))
	s.becomeModule()
	s.call(0, "go", "run", ".", "--data", examplesTable(t), "--label", "kind")
	examplesCheck(t, s.folder, "gradient")
	if !strings.Contains(s.read("gradient.html"), "<code>go run .</code> wrote this page") {
		t.Error("the page does not name the command that wrote it")
	}
}
