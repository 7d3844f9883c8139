package test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
)

// The files come from golden/formats.py.
const formatsFolder = "testdata/formats"

func formatsRead(t *testing.T, name string, options dataset.Options) *dataset.Set {
	t.Helper()
	set, err := dataset.Read(t.Context(), filepath.Join(formatsFolder, name), options)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func formatsRefuse(t *testing.T, name string, options dataset.Options, want string) {
	t.Helper()
	_, err := dataset.Read(t.Context(), filepath.Join(formatsFolder, name), options)
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s, %s: the error is %v, want %q", name, options.XVar, err, want)
	}
}

func formatsValues() []float64 { return floats.Span(make([]float64, 24), 0, 23) }

func TestFormatsOfNumPyAndSciPy(t *testing.T) {
	numbers, words := []string{"0", "1", "0", "1"}, []string{"cat", "héron", "cat", "héron"}
	for name, labels := range map[string][]string{
		"plain.npy": nil, "csr.npz": nil, "csc.npz": nil, "coo.npz": nil,
		"positional.npz": numbers, "columns_one_hot.npz": numbers, "stack_text.npz": words, "two_splits.npz": numbers,
		"fea_gnd.mat": numbers, "columns_one_hot.mat": numbers, "sparse.mat": numbers, "struct.mat": numbers,
		"stack.mat": numbers, "char_text.mat": words, "cell_text.mat": words,
	} {
		t.Run(name, func(t *testing.T) {
			var options dataset.Options
			if name == "two_splits.npz" {
				options.XVar = "x_test"
			}
			set := formatsRead(t, name, options)
			if !mat.Equal(set.X, mat.NewDense(4, 6, formatsValues())) || !slices.Equal(set.Labels, labels) {
				t.Errorf("read %v with labels %q", set.X, set.Labels)
			}
			if isStack := strings.HasPrefix(name, "stack"); isStack != (set.Width == 3 && set.Height == 2) {
				t.Errorf("the shape is %dx%d", set.Width, set.Height)
			}
		})
	}
}

func TestFormatsEveryNumberType(t *testing.T) {
	names := []string{"g_little"}
	for kind := range strings.FieldsSeq("i1 u1 i2 u2 i4 u4 i8 u8 f2 f4 f8") {
		names = append(names, kind+"_little", kind+"_big")
	}
	for _, name := range names {
		if set := formatsRead(t, "types.npz", dataset.Options{XVar: name}); !mat.Equal(set.X, mat.NewDense(4, 6, formatsValues())) {
			t.Errorf("%s is %v", name, set.X)
		}
	}
}

func TestFormatsRefused(t *testing.T) {
	for name, want := range map[string]string{"pickled.npy": "pickled", "complex.mat": "complex", "two_splits.npz": "--x-var", "two_tables.xlsx": "--sheet 2"} {
		if _, err := dataset.Read(t.Context(), filepath.Join(formatsFolder, name), dataset.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v, want %q", name, err, want)
		}
	}
}

func TestFormatsOfPillow(t *testing.T) {
	set := formatsRead(t, "", dataset.Options{Include: []string{"image_*"}})
	if len(set.Names) != 13 || set.Width != 6 || set.Height != 4 {
		t.Fatalf("read %q as %dx%d", set.Names, set.Width, set.Height)
	}
	want := formatsValues()
	floats.Scale(1.0/255, want)
	for i, name := range set.Names {
		tolerance := 1e-15
		if strings.Contains(name, "lossy") {
			tolerance = 1.5 / 255
		}
		if got := set.X.RawRowView(i); !floats.EqualApprox(got, want, tolerance) {
			t.Errorf("%s is %v", name, got)
		}
	}
}

func TestFormatsResizeAsPillowDoes(t *testing.T) {
	rough := formatsValues()
	for i := range rough {
		rough[i] = float64(i * i % 7)
	}
	path := filepath.Join(t.TempDir(), "rough.npz")
	if err := dataset.Write(path, &dataset.Set{X: mat.NewDense(1, 24, rough), Width: 6, Height: 4}); err != nil {
		t.Fatal(err)
	}
	set, err := dataset.Read(t.Context(), path, dataset.Options{Width: 4, Height: 3})
	if err != nil {
		t.Fatal(err)
	}
	want := formatsRead(t, "resized_4x3.npy", dataset.Options{}).X.RawMatrix().Data
	if got := set.X.RawRowView(0); !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFormatsOfWorkbooksAndCubes(t *testing.T) {
	const words, codes = "cat héron cat héron", "1 2 1 2"
	for _, test := range []struct {
		name, sheet, labels string
		scale               float64
	}{
		{"one_table.xlsx", "", words, 1}, {"two_tables.xlsx", "birds", words, 1}, {"two_tables.xlsx", "3", words, 0.5},
		{"cube.mat", "", codes, 1}, {"cube_bands_first.npz", "", codes, 1},
	} {
		options := dataset.Options{Sheet: test.sheet}
		if strings.HasSuffix(test.name, ".xlsx") {
			options.Ignore = []string{"first"} // the dates
		}
		set, want := formatsRead(t, test.name, options), formatsValues()
		if floats.Scale(test.scale, want); !mat.Equal(set.X, mat.NewDense(4, 6, want)) || !slices.Equal(set.Labels, strings.Fields(test.labels)) {
			t.Errorf("%v: read %v with labels %q: %q", test, set.X, set.Labels, set.Notes)
		}
	}
}
