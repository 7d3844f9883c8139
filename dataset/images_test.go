package dataset

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// pgm is a row of pixels whose white is 4.
func pgm(levels string) string { return fmt.Sprintf("P5\n# made up\n%d 1\n4\n%s", len(levels), levels) }

func imageFolder(t *testing.T, files map[string]string) string {
	t.Helper()
	root := t.TempDir()
	for name, content := range files {
		save(t, root, name, content)
	}
	return root
}

func TestFolderOfClasses(t *testing.T) {
	root := imageFolder(t, map[string]string{
		"cat/a.pgm": pgm("\x00\x04"), "cat/more/b.PGM": "P2 2 1 4\n1 2\n", "dog/c.happy": pgm("\x03\x03"),
		"dog/d.pgm.bad": pgm("\x01\x01"), "dog/._c.pgm": "junk", "dog/notes.txt": "junk", "preview.pgm": pgm("\x01"),
		"dog/yaleB01_P00_Ambient.pgm": pgm("\x00\x00"),
	})
	_ = os.Symlink(root, filepath.Join(root, "dog", "loop"))
	var calls []int
	set, err := Read(t.Context(), root, Options{Progress: func(done, total int) { calls = append(calls, done, total) }})
	if err != nil {
		t.Fatal(err)
	}
	wantSet(t, set, 3, []float64{0, 1, 0.25, 0.5, 0.75, 0.75}, "cat cat dog")
	wantNote(t, set, "stray files: 3")
	wantNote(t, set, "ambient")
	if !slices.Equal(set.Names, []string{"cat/a.pgm", "cat/more/b.PGM", "dog/c.happy"}) || !slices.Equal(calls, []int{1, 3, 2, 3, 3, 3}) {
		t.Errorf("names %q, progress %v", set.Names, calls)
	}
	set, err = Read(t.Context(), root, Options{Include: []string{"cat", "*.happy"}, Exclude: []string{"cat/more"}, Width: 1, Height: 1})
	if err != nil {
		t.Fatal(err)
	}
	wantSet(t, set, 2, []float64{0.5, 0.75}, "cat dog")
}

func TestImagesWithoutClasses(t *testing.T) {
	root := imageFolder(t, map[string]string{"2.pgm": pgm("\x02"), "10.pgm": pgm("\x01")})
	read := func(path, labels string) (*Set, error) {
		options := Options{Features: 1}
		if labels != "" {
			options.LabelsFile = save(t, t.TempDir(), "labels", labels)
		}
		return Read(t.Context(), path, options)
	}
	for labels, want := range map[string]string{"": "", "file,label\n2.pgm,two\n10,ten\n": "ten two"} {
		set, err := read(root, labels)
		if err != nil {
			t.Fatal(err)
		}
		wantSet(t, set, 2, []float64{0.25, 0.5}, want)
	}
	_, err := read(root, "two\nten\n")
	wantError(t, err, "order of the images")
	if set, err := read(filepath.Join(root, "2.pgm"), ""); err != nil || set.X.At(0, 0) != 0.5 || set.Names[0] != "2.pgm" {
		t.Errorf("one image gives %v, %v", set, err)
	}
}

func TestBadFolders(t *testing.T) {
	one := pgm("\x01")
	sizes := map[string]string{"a/1_dark.pgm": pgm("\x01\x01"), "b/2_dark.pgm": pgm("\x01\x01")}
	for i := range 20 {
		sizes[fmt.Sprintf("a/%d.pgm", i)] = one
	}
	for want, files := range map[string]map[string]string{
		"--exclude '*_dark.pgm', or resize all with --image-size": sizes,
		"b/cut.png: it is not a":                                  {"a/1.pgm": one, "b/cut.png": ""},
		"splits, not classes":                                     {"train/a/1.pgm": one, "test/a/1.pgm": one},
		"further down":                                            {"faces/a/1.pgm": one, "faces/b/1.pgm": one},
		"no images":                                               {"table.csv": cleanTable},
	} {
		_, err := Read(t.Context(), imageFolder(t, files), Options{})
		wantError(t, err, want)
	}
}
