package dataset

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

// TestMain fixes rapid's seed, unless -rapid.seed gives another.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

var awkwardLabels = []string{"1", "-1", "0.5", "cat", "=1+1", "'=x", "-", "@home", "a,b", "a;b", "class 1", `say "hi"`, "two\nlines", "猫", "#1", "TRUE"}

func drawSet(t *rapid.T, labels []string) *Set {
	rows, columns := rapid.IntRange(1, 12).Draw(t, "rows"), rapid.IntRange(1, 6).Draw(t, "columns")
	value := rapid.OneOf(rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64), rapid.Map(rapid.IntRange(-3, 9), func(i int) float64 { return float64(i) }))
	return &Set{
		X:      mat.NewDense(rows, columns, rapid.SliceOfN(value, rows*columns, rows*columns).Draw(t, "values")),
		Labels: rapid.SliceOfN(rapid.SampledFrom(labels), rows, rows).Draw(t, "labels"),
	}
}

func TestWriteThenReadGivesTheSameSet(t *testing.T) {
	folder := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		set := drawSet(t, awkwardLabels)
		if _, columns := set.X.Dims(); columns%2 == 0 {
			set.Width, set.Height = columns/2, 2
		}
		path := filepath.Join(folder, rapid.SampledFrom([]string{"set.npz", "set.csv"}).Draw(t, "name"))
		if err := Write(path, set); err != nil {
			t.Fatal(err)
		}
		got, err := Read(t.Context(), path, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if !mat.Equal(got.X, set.X) || !slices.Equal(got.Labels, set.Labels) || got.Width != set.Width || got.Height != set.Height {
			t.Fatalf("wrote %+v, read %+v", set, got)
		}
	})
}

func TestAnyDialectIsReadRightOrRefused(t *testing.T) {
	read, tried := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		set := drawSet(t, []string{"cat", "dog", "7"})
		delimiter := rapid.SampledFrom([]string{",", ";", "\t", " ", ", "}).Draw(t, "delimiter")
		mark := "."
		if delimiter[0] != ',' && rapid.Bool().Draw(t, "decimal commas") {
			mark = ","
		}
		lines := rapid.SampledFrom([][]string{nil, {"# note"}, {""}}).Draw(t, "start")
		if _, columns := set.X.Dims(); rapid.Bool().Draw(t, "header") {
			lines = append(slices.Clone(lines), strings.Join([]string{"a", "b", "c", "d", "e", "f", "g"}[:columns+1], delimiter))
		}
		for i, label := range set.Labels {
			line := ""
			for _, value := range set.X.RawRowView(i) {
				line += strings.Replace(strconv.FormatFloat(value, 'g', -1, 64), ".", mark, 1) + delimiter
			}
			lines = append(slices.Clone(lines), line+label)
		}
		content := strings.Join(lines, rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line end"))
		tried++
		if got, err := Decode(t.Context(), "data", []byte(content), Options{Label: "last"}); err == nil {
			if read++; !mat.Equal(got.X, set.X) || !slices.Equal(got.Labels, set.Labels) {
				t.Fatalf("%q was read as %v, %q", content, got.X, got.Labels)
			}
		}
	})
	if 10*read < 9*tried {
		t.Errorf("only %d of %d tables were read", read, tried)
	}
}

// numbered has each row's number as its one feature.
func numbered(labels []string) *Set {
	set := &Set{X: mat.NewDense(len(labels), 1, nil), Labels: labels}
	for i := range labels {
		set.X.Set(i, 0, float64(i))
	}
	return set
}

func countOf(labels []string, class string) int {
	return len(slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return label != class }))
}

func TestSplitIsAStratifiedPartition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set := numbered(rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "c"}), 10, 60).Draw(t, "labels"))
		fraction, seed := rapid.Float64Range(0.2, 0.95).Draw(t, "fraction"), rapid.Uint64().Draw(t, "seed")
		kept, held, err := set.Split(fraction, seed)
		if err != nil {
			t.Fatal(err)
		}
		rows := slices.Sorted(slices.Values(slices.Concat(kept.X.RawMatrix().Data, held.X.RawMatrix().Data)))
		if _, again, _ := set.Split(fraction, seed); !slices.Equal(rows, set.X.RawMatrix().Data) || !reflect.DeepEqual(again, held) {
			t.Fatalf("not a repeatable partition: %v", rows)
		}
		for _, class := range set.Labels {
			if share := fraction * float64(countOf(set.Labels, class)); countOf(kept.Labels, class) == 0 || math.Abs(float64(countOf(held.Labels, class))-share) >= 1 {
				t.Fatalf("class %s: kept %q, held %q", class, kept.Labels, held.Labels)
			}
		}
	})
}

func TestFoldsTestEachSampleOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set := numbered(rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "c"}), 6, 60).Draw(t, "labels"))
		k := rapid.IntRange(2, 6).Draw(t, "k")
		folds, err := set.Folds(k, rapid.Uint64().Draw(t, "seed"))
		if err != nil {
			t.Fatal(err)
		}
		var tested []int
		for _, fold := range folds {
			tested = append(tested, fold.Test...)
			all := slices.Sorted(slices.Values(slices.Concat(fold.Train, fold.Test)))
			share := float64(countOf(set.Labels, "a")) / float64(k)
			if !mat.Equal(set.Subset(all).X, set.X) || math.Abs(float64(countOf(set.Subset(fold.Test).Labels, "a"))-share) >= 1 {
				t.Fatalf("fold %v of %q", fold, set.Labels)
			}
		}
		if slices.Sort(tested); !mat.Equal(set.Subset(tested).X, set.X) {
			t.Fatalf("tested %v", tested)
		}
	})
}

func TestBadSplitsAndWrites(t *testing.T) {
	set := numbered([]string{"a", "b"})
	_, _, err := set.Split(math.NaN(), 1)
	wantError(t, err, "between 0 and 1")
	_, _, err = set.Split(0.5, 1)
	wantError(t, err, "too small")
	_, err = set.Folds(3, 1)
	wantError(t, err, "from 2 to")
	wantError(t, Write(filepath.Join(t.TempDir(), "set.txt"), set), ".npz")
	set.Labels = set.Labels[:1]
	_, err = set.Folds(2, 1)
	wantError(t, err, "2 samples but 1 labels")
	wantError(t, Write(filepath.Join(t.TempDir(), "set.npz"), set), "2 samples but 1 labels")
}
