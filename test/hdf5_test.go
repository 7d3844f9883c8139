package test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
)

// The files come from golden/hdf5.py.
var hdf5Files = []string{"old.h5.gz", "new.h5.gz"}

func TestHDF5StorageOfH5py(t *testing.T) {
	const names = "contiguous half one_chunk one_packed ragged packed roomy grows_across grows_freely compact early unwritten named_type lzf " +
		"crowd/a_rather_long_name_0 /crowd/a_rather_long_name_29 many many_grow many_free"
	for _, file := range hdf5Files {
		for name := range strings.FieldsSeq(names) {
			want := mat.NewDense(4, 6, formatsValues())
			if strings.HasPrefix(name, "many") {
				want = mat.NewDense(550, 2, floats.Span(make([]float64, 1100), 0, 1099))
			}
			if set := formatsRead(t, file, dataset.Options{XVar: name, Label: "none"}); !mat.Equal(set.X, want) {
				t.Errorf("%s, %s is %.300v", file, name, set.X)
			}
		}
	}
}

func TestHDF5Variables(t *testing.T) {
	const numbers, words = "0 1 0 1", "cat héron cat héron"
	for _, test := range []struct{ file, x, y, labels string }{
		{"old.h5.gz", "ragged", "strings", words}, {"new.h5.gz", "ragged", "strings", words},
		{"old.h5.gz", "ragged", "bytes", words}, {"new.h5.gz", "ragged", "logical", numbers},
		{"splits.h5.gz", "test/data", "", numbers},
		{"v73.mat.gz", "", "", numbers}, {"v73.mat.gz", "sparse", "chars", words}, {"v73.mat.gz", "s.stack", "cells", words},
	} {
		set := formatsRead(t, test.file, dataset.Options{XVar: test.x, YVar: test.y})
		if !mat.Equal(set.X, mat.NewDense(4, 6, formatsValues())) || !slices.Equal(set.Labels, strings.Fields(test.labels)) {
			t.Errorf("%v: read %v with labels %q", test, set.X, set.Labels)
		}
	}
}

func TestHDF5RefusesTheRestByName(t *testing.T) {
	refuses := func(file, name, want string) {
		formatsRefuse(t, file, dataset.Options{XVar: name}, want)
	}
	for _, file := range hdf5Files {
		for name, want := range map[string]string{"complex": "complex numbers", "soft": "soft or external link", "sequences": "varying length"} {
			refuses(file, name, want)
		}
	}
	refuses("v73.mat.gz", "object", `the class "table"`)
	refuses("splits.h5.gz", "", "--x-var")
}

// cells.h5ad.gz and groups.h5.gz come from golden/h5ad.py.
func TestHDF5OfAnnData(t *testing.T) {
	for x, columns := range map[string]string{"": "u v w x y z", "layers/by_columns": "u v w x y z", "obsm/X_pca": ""} {
		set := formatsRead(t, "cells.h5ad.gz", dataset.Options{XVar: x, Label: "cell_type", Group: "batch"})
		if !mat.Equal(set.X, mat.NewDense(4, 6, formatsValues())) {
			t.Errorf("%q is %v", x, set.X)
		}
		got := strings.Join(slices.Concat(set.Labels, set.Groups, set.Names, set.Columns), " ")
		if want := strings.TrimSpace("cat héron cat héron 7 7 8 8 c1 c2 c3 c4 " + columns); got != want {
			t.Errorf("%q has the labels, groups, names and columns %q, want %q", x, got, want)
		}
	}
	set := formatsRead(t, "cells.h5ad.gz", dataset.Options{Label: "partly", UnlabeledAs: new("")})
	if !slices.Equal(set.Labels, []string{"a", "b", "a"}) || set.Unlabeled.X.At(0, 0) != 6 {
		t.Errorf("a missing category gives the labels %q", set.Labels)
	}
}

func TestHDF5OfEarlyAnnData(t *testing.T) {
	set := formatsRead(t, "early.h5ad.gz", dataset.Options{Label: "kind"})
	got := strings.Join(slices.Concat(set.Labels, set.Names, set.Columns), " ")
	if want := "1 01 1 c1 c2 c4 u v w x y z"; got != want {
		t.Errorf("the labels, names and columns are %q, want %q", got, want)
	}
	earlier := formatsRead(t, "early.h5ad.gz", dataset.Options{Label: "kind", Features: 6})
	if !slices.Equal(earlier.Labels, []string{"1", "0", "-1", "1"}) {
		t.Errorf("an earlier model, whose classes are the codes, gets %q", earlier.Labels)
	}
}

func TestHDF5SparseGroups(t *testing.T) {
	for _, name := range []string{"h5sparse", "shape_member"} {
		set := formatsRead(t, "groups.h5.gz", dataset.Options{XVar: name, Label: "none"})
		if !mat.Equal(set.X, mat.NewDense(4, 6, formatsValues())) {
			t.Errorf("%s is %v", name, set.X)
		}
	}
	for name, want := range map[string]string{
		"no_shape": "without a shape", "too_narrow": "sparse", "too_wide": "over the limit", "square": "whether it is by rows",
	} {
		formatsRefuse(t, "groups.h5.gz", dataset.Options{XVar: name, Label: "none"}, want)
	}
}

func TestHDF5LZF(t *testing.T) {
	want := mat.NewDense(1000, 6, nil)
	want.Apply(func(i, j int, _ float64) float64 { return float64((6*i + j) / 40 % 50) }, want)
	for _, name := range []string{"runs", "shuffled_runs"} {
		if set := formatsRead(t, "groups.h5.gz", dataset.Options{XVar: name, Label: "none"}); !mat.Equal(set.X, want) {
			t.Errorf("%s is %.300v", name, set.X)
		}
	}
}
