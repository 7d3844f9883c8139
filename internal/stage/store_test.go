package stage

import (
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

type sized int64

func (s sized) Bytes() int64 { return int64(s) }

// isKept recalls a key, and reports whether the store had it.
func isKept(t *testing.T, s Store, key Key, kind string, size sized) bool {
	t.Helper()
	kept := true
	got, err := Recall(s, key, kind, func() (sized, error) {
		kept = false
		return size, nil
	})
	if err != nil || got != size {
		t.Fatalf("got %v, %v", got, err)
	}
	return kept
}

func TestKeysTellApartWhatDiffers(t *testing.T) {
	values := []float64{1, 2, 3, 4, 5, 6}
	seen := map[Key]bool{}
	for i, key := range []Key{
		Derive("a", "bc"), Derive("ab", "c"), Derive("a", "b", "c"),
		OfMatrix(mat.NewDense(2, 3, values)), OfMatrix(mat.NewDense(3, 2, values)), OfMatrix(nil),
		OfInts([]int{1, 2}), OfInts([]int{1, 3}),
	} {
		if seen[key] {
			t.Errorf("key %d equals an earlier one", i)
		}
		seen[key] = true
	}
}

func TestAFullCacheForgetsLargeOldResultsButNotTheLatestOfAKind(t *testing.T) {
	s := Store{Cache: NewCache()}
	s.Cache.limit = 100
	isKept(t, s, "small", "atoms", 1)
	isKept(t, s, "other", "atoms", 1)
	isKept(t, s, "old", "signals", 90)
	isKept(t, s, "new", "signals", 90)
	if !isKept(t, s, "small", "atoms", 1) || isKept(t, s, "old", "signals", 90) {
		t.Error("it should have forgotten the old signals alone")
	}
	isKept(t, s, "huge", "signals", 1000)
	if !isKept(t, s, "huge", "signals", 1000) {
		t.Error("it forgot the latest signals")
	}
}

func TestACheckpointServesOnlyItsOwnRun(t *testing.T) {
	path := filepath.Join(t.TempDir(), "checkpoint")
	open := func(resume bool) Store {
		checkpoint, _, err := Open(path, "run", resume)
		if err != nil {
			t.Fatal(err)
		}
		return Store{Checkpoint: checkpoint}
	}
	first := open(false)
	isKept(t, first, "key", "atoms", 7)
	if err := first.Checkpoint.Flush(); err != nil {
		t.Fatal(err)
	}
	if !isKept(t, open(true), "key", "atoms", 7) || isKept(t, open(false), "key", "atoms", 7) {
		t.Error("a result must be found on resuming, and only then")
	}
	if _, _, err := Open(path, "another run", true); err == nil || !strings.Contains(err.Error(), "other data") {
		t.Errorf("got %v", err)
	}
}
