package test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

// reproduceStripes is a noisy 16×16 image in [0, 1] whose class sets the stripes' direction.
func reproduceStripes(random *rand.Rand, class int) []float64 {
	sin, cos := math.Sincos(float64(class) * math.Pi / 4)
	levels := make([]float64, 256)
	for i := range levels {
		levels[i] = 0.4 + 0.25*math.Sin(cos*float64(i%16)+sin*float64(i/16)) + 0.25*random.Float64()
	}
	return levels
}

// withStandIns writes three classes of stripes in the layouts of USPS and Yale B.
func withStandIns(t *testing.T) shell {
	s, random := newShell(t), rand.New(rand.NewPCG(1, 2))
	for _, name := range []string{"zip.train", "zip.test"} {
		var text strings.Builder
		for i := range 30 {
			fmt.Fprintln(&text, i%3, strings.Trim(fmt.Sprintf("%.3f", reproduceStripes(random, i%3)), "[]"))
		}
		s.write(name, text.String())
	}
	for i := range 36 {
		folder := fmt.Sprintf("CroppedYale/yaleB0%d", i%3+1)
		if err := os.MkdirAll(filepath.Join(s.folder, folder), 0o777); err != nil {
			t.Fatal(err)
		}
		content := []byte("P5 16 16 255\n")
		for _, level := range reproduceStripes(random, i%3) {
			content = append(content, byte(255*level))
		}
		s.write(fmt.Sprintf("%s/face_P00A+%03d.pgm", folder, i), string(content))
	}
	return s
}

type reproduceAnswer struct {
	Rows []struct {
		Name          string
		Accuracy, Std *float64
		Splits        []struct{ Settings string }
	}
	Quoted  struct{ Source string }
	Figures []struct {
		Number int
		File   string
	}
	Notes []string
}

// figureNumbers lists the figures, and requires each to be a PNG file.
func (a reproduceAnswer) figureNumbers(s shell) (numbers string) {
	for _, f := range a.Figures {
		content, err := os.ReadFile(filepath.Join(s.folder, f.File))
		if err == nil {
			_, err = png.Decode(bytes.NewReader(content))
		}
		if err != nil {
			s.Errorf("%s: %v", f.File, err)
		}
		numbers += fmt.Sprint(f.Number)
	}
	return numbers
}

func requireOrthonormalStart(s shell, figure string) {
	stages := s.read(figure)
	if !regexp.MustCompile(`\nmade orthonormal,shared,2,0,(1,|0\.[3-9])`).MatchString(stages) {
		s.Errorf("%s lacks the start of the update, or that is no better than chance:\n%s", figure, stages)
	}
}

const (
	reproduceDigits = "reproduce usps --data . --out out --rivals --remedies --json"
	reproduceFaces  = "reproduce yaleb --data . --out out --rivals --splits 2 --json"
)

func TestReproduceWritesTablesAndFigures(t *testing.T) {
	testkit.SkipIfShort(t)
	for _, c := range []struct {
		name, line, figures, rivals string
		splits                      int
	}{
		{"usps", reproduceDigits, "345", "sdl-d srsc fddl itdl-fddl itds-fddl", 1},
		{"yaleb", reproduceFaces, "123", "src llc src-raw llc-raw", 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := withStandIns(t)
			var got reproduceAnswer
			if err := json.Unmarshal([]byte(s.once(c.line)), &got); err != nil {
				t.Fatal(err)
			}
			accuracies, table := map[string]float64{}, s.read("out/"+c.name+".md")
			for _, row := range got.Rows {
				if row.Accuracy == nil || row.Std == nil || len(row.Splits) != c.splits || !strings.Contains(table, "`"+row.Name+"`") {
					t.Fatalf("row %+v is incomplete, or not in\n%s", row, table)
				}
				accuracies[row.Name] = *row.Accuracy
			}
			for _, name := range strings.Fields("itdl-paper itdl-best itdl-compact itds linear-svm knn gaussian-svm ksvd-svm dksvd lcksvd linear-svm-best " + c.rivals) {
				if accuracies[name] < 0.8 {
					t.Errorf("%s scored %v on plain stripes", name, accuracies[name])
				}
			}
			if !strings.HasPrefix(got.Quoted.Source, "Quoted") || !strings.Contains(strings.Join(got.Notes, " "), "published set") {
				t.Errorf("quoted as %q, with the notes %q", got.Quoted.Source, got.Notes)
			}
			if records, err := csv.NewReader(strings.NewReader(s.read("out/" + c.name + ".csv"))).ReadAll(); err != nil || len(records) != 1+len(got.Rows)+6 {
				t.Errorf("the CSV has %d records: %v", len(records), err)
			}
			if figures := got.figureNumbers(s); figures != c.figures {
				t.Errorf("drew figures %s, want %s", figures, c.figures)
			}
			requireOrthonormalStart(s, "out/"+c.name+"-figure3.csv")
		})
	}
}

func TestReproduceSaysWhereToGetMissingData(t *testing.T) {
	s := newShell(t)
	for name, file := range map[string]string{"usps": "zip.train.gz", "yaleb": "CroppedYale.zip", "scenes15": "scene_categories.zip"} {
		if _, stderr := s.exit(1, "reproduce "+name+" --data ."); !strings.Contains(stderr, file) || !strings.Contains(stderr, "http") {
			t.Errorf("%s: %s", name, stderr)
		}
	}
	if entries, err := os.ReadDir(s.folder); err != nil || len(entries) > 0 {
		t.Errorf("failed runs left %v: %v", entries, err)
	}
}

func TestReproduceRefusesBadUsage(t *testing.T) {
	s := newShell(t)
	for line, want := range map[string]string{"mnist --data .": "scenes15", "usps": "data", "usps --data . --splits 0": "--splits", "usps --data . --out=": "--out"} {
		if _, stderr := s.exit(2, "reproduce "+line); !strings.Contains(stderr, want) {
			t.Errorf("%s: %s", line, stderr)
		}
	}
}
