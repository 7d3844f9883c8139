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

// The files come from golden/hdf5.py.
var hdf5Files = []string{"old.h5.gz", "new.h5.gz"}

func TestHDF5StorageOfH5py(t *testing.T) {
	const names = "contiguous half one_chunk one_packed ragged packed roomy grows_across grows_freely compact early unwritten named_type " +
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
		if _, err := dataset.Read(t.Context(), filepath.Join(formatsFolder, file), dataset.Options{XVar: name}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s, %s: the error is %v, want %q", file, name, err, want)
		}
	}
	for _, file := range hdf5Files {
		for name, want := range map[string]string{"complex": "complex numbers", "soft": "soft or external link", "lzf": "LZF", "sequences": "varying length"} {
			refuses(file, name, want)
		}
	}
	refuses("v73.mat.gz", "object", `the class "table"`)
	refuses("splits.h5.gz", "", "--x-var")
}
