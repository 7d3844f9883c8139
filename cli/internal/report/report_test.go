package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/train"
)

// blobs has classes named "<script>0", "<script>1" and so on, in turns.
func blobs(classes, each, width int) *dataset.Set {
	random := rand.New(rand.NewPCG(1, 2))
	data := &dataset.Set{X: mat.NewDense(classes*each, width, nil)}
	for i := range classes * each {
		data.Labels = append(data.Labels, fmt.Sprint("<script>", i%classes))
		for j := range width {
			data.X.Set(i, j, 2*math.Sin(float64((i%classes+1)*(j+1)))+random.NormFloat64())
		}
	}
	return data
}

func build(t *testing.T, model *train.Model, data *dataset.Set) string {
	t.Helper()
	page, _, err := Build(t.Context(), model, data, Options{Title: "<script>", Provenance: "<script>", Command: "<script>"})
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestEveryKindOfModel(t *testing.T) {
	testkit.SkipIfShort(t)
	pca, err := features.Parse("pca:4")
	if err != nil {
		t.Fatal(err)
	}
	own := objectives.New("<script>", func(g *graph.Graph) graph.Expr { return objectives.Fisher().Build(g) })
	few, skip := blobs(3, 20, 9), train.Update{Skip: true}
	for name, c := range map[string]struct {
		data         *dataset.Set
		config       train.Config
		change       func(test *dataset.Set)
		want, absent []string
	}{
		"defaults": {
			want:   []string{"trained without baselines", "--image-size 3x3", "After the update"},
			absent: []string{"before the update</div>"},
		},
		"images": {
			change: func(s *dataset.Set) { s.Width, s.Height = 3, 3 },
			want:   []string{"Orange is positive"},
			absent: []string{"--image-size"},
		},
		"one atom": {
			config: train.Config{Mode: train.Shared, Sparsity: 1, Baselines: true},
			want:   []string{"1 atom shared", "one coefficient", "Gain of the atom", "before the update</div>"},
		},
		"skipped": {
			config: train.Config{Update: skip, Baselines: true},
			want:   []string{"plain linear SVM"},
			absent: []string{"fter the update", "before the update"},
		},
		"one term": {config: train.Config{Selector: selection.Selector{Name: "somp"}}, absent: []string{"After weighting"}},
		"adam": {
			config: train.Config{
				Mode: train.Shared, Update: train.Update{Batch: 16, Iterations: 20, Anneal: true, Validation: 0.2},
			},
			want: []string{"its own mini-batch", "early stopping", "Annealing"},
		},
		"features": {
			config: train.Config{Features: pca},
			want:   []string{"extracted features (pca:"},
			absent: []string{"--image-size"},
		},
		"own objective": {config: train.Config{Update: train.Update{Objective: own}}, want: []string{"holds only its name"}},
		"unseen": {
			change: func(s *dataset.Set) { s.Labels[0], s.Labels[1] = "a&b", "a&b" },
			want:   []string{"1 label on 2 samples", "“a&amp;b”"},
		},
		"all unseen": {
			change: func(s *dataset.Set) { s.Labels = slices.Repeat([]string{"new"}, 60) },
			want:   []string{"<b>0.00%</b>"},
		},
		"one sample": {change: func(s *dataset.Set) { *s = *s.Subset([]int{4}) }, want: []string{"scored on 1 sample of"}},
		"missing": {
			change: func(s *dataset.Set) { s.X.Set(0, 0, math.NaN()) },
			want:   []string{"lacks 1 value", "filled in"},
		},
		"100 classes": {
			data: blobs(100, 3, 8),
			config: train.Config{
				Mode: train.Dedicated, Sparsity: 1, Update: train.Update{Iterations: 1}, Classifier: train.Classifier{C: 1},
			},
			want: []string{"first 10 of 100 classes"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			if c.data == nil {
				c.data = few
			}
			model, err := train.Fit(t.Context(), c.data, c.config)
			if err != nil {
				t.Fatal(err)
			}
			test := &dataset.Set{X: mat.DenseCopyOf(c.data.X), Labels: slices.Clone(c.data.Labels)}
			if c.change != nil {
				c.change(test)
			}
			page := build(t, model.WithMissing(), test)
			for _, text := range append(c.want, "&lt;script&gt;0") {
				if !strings.Contains(page, text) {
					t.Errorf("the page lacks %q", text)
				}
			}
			for _, text := range append(c.absent, "<script", ">NaN", " NaN", "%!") {
				if strings.Contains(page, text) {
					t.Errorf("the page has %q", text)
				}
			}
		})
	}
}

func TestSameBytesAtAnyThreadCount(t *testing.T) {
	data := blobs(4, 30, 12)
	model, err := train.Fit(t.Context(), data, train.Config{Baselines: true})
	if err != nil {
		t.Fatal(err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first := build(t, model, data)
	runtime.GOMAXPROCS(3)
	if first != build(t, model, data) {
		t.Error("the pages differ")
	}
}

func TestVerdictAdmitsDefeat(t *testing.T) {
	for svm, want := range map[float64]string{
		0.95: "5.00 points below a linear SVM", 0.9: "level with a linear SVM", 0.8: "10.00 points above a linear SVM",
	} {
		baselines := &train.Baselines{BeforeUpdate: 0.5, LinearSVM: svm}
		s := subject{evaluation: &train.Evaluation{Accuracy: 0.9, Baselines: baselines}}
		if got := s.verdict(); !strings.Contains(got, want) || strings.Contains(got, "plain SVM wins") != (svm > 0.9) {
			t.Errorf("against %v: %s", svm, got)
		}
	}
}

func TestPrincipalPlaneMatchesGonum(t *testing.T) {
	x := blobs(3, 30, 7).X
	var reference stat.PC
	if !reference.PrincipalComponents(x, nil) {
		t.Fatal("no reference")
	}
	plane := principalPlane(x)
	for component, want := range reference.VarsTo(nil)[:2] {
		if got := stat.Variance(mat.Col(nil, component, plane), nil); math.Abs(got/want-1) > 1e-6 {
			t.Errorf("component %d has variance %v, want %v", component+1, got, want)
		}
	}
}
