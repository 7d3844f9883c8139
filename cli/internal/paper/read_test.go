package paper

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"

	"github.com/itdl-go/itdl/internal/stratify"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// stripes is a noisy square image whose class sets the stripes' direction.
func stripes(random *rand.Rand, class, side int) []byte {
	sin, cos := math.Sincos(float64(class) * math.Pi / 4)
	levels := make([]byte, side*side)
	for i := range levels {
		levels[i] = byte(100 + 60*math.Sin(cos*float64(i%side)+sin*float64(i/side)) + 60*random.Float64())
	}
	return levels
}

// files maps paths to contents.
type files map[string][]byte

func faceFiles(people, each int) files {
	random, f := rand.New(rand.NewPCG(1, 1)), files{}
	for person := range people {
		folder := fmt.Sprintf("CroppedYale/yaleB%02d/yaleB%02[1]d", person+1)
		for i := range each {
			f[fmt.Sprintf("%s_P00A+%03dE+00.pgm", folder, i)] = append([]byte("P5 12 12 255\n"), stripes(random, person, 12)...)
		}
		f[folder+"_P00_Ambient.pgm"] = []byte("P5 1 1 255\nx")
		f[folder+"_P00A+999E+00.pgm.bad"] = []byte("broken")
	}
	return f
}

func sceneFiles(classes, each int) files {
	random, f := rand.New(rand.NewPCG(2, 2)), files{}
	for class := range classes {
		for i := range each {
			var b bytes.Buffer
			side := 20 + i
			must(0, jpeg.Encode(&b, &image.Gray{Pix: stripes(random, class, side), Stride: side, Rect: image.Rect(0, 0, side, side)}, nil))
			f[fmt.Sprintf("scenes15/%s/%c/%d.jpg", []string{"train", "test"}[i%2], 'A'+class, i)] = b.Bytes()
		}
	}
	return f
}

func (f files) unpack(t *testing.T) string {
	dir := t.TempDir()
	for name, content := range f {
		path := filepath.Join(dir, name)
		must(0, errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, content, 0o666)))
	}
	return dir
}

// archive packs the files in the reverse of a folder's order.
func (f files) archive() []byte {
	var b bytes.Buffer
	compressed := must(xz.NewWriter(&b))
	w := tar.NewWriter(compressed)
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(f))) {
		must(0, w.WriteHeader(&tar.Header{Name: name, Size: int64(len(f[name]))}))
		must(w.Write(f[name]))
	}
	must(0, errors.Join(w.Close(), compressed.Close()))
	return b.Bytes()
}

func ignore(int) {}

func TestFacesReadAlikeWhereverTheyLie(t *testing.T) {
	faces := faceFiles(3, 7)
	unpacked, packed, renamed := faces.unpack(t), files{"yaleb.tar.xz": faces.archive()}.unpack(t), faces.unpack(t)
	must(0, os.Rename(filepath.Join(renamed, "CroppedYale"), filepath.Join(renamed, "faces")))
	want := must(readYaleB(t.Context(), unpacked, ignore))
	if len(want.labels) != 21 || len(want.classes) != 3 || want.width != 12 {
		t.Fatalf("read %d images of %v, %d wide", len(want.labels), want.classes, want.width)
	}
	for _, dir := range []string{filepath.Join(unpacked, "CroppedYale"), packed, filepath.Join(packed, "yaleb.tar.xz"), filepath.Join(renamed, "faces")} {
		if got, err := readYaleB(t.Context(), dir, ignore); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s reads differently: %v", dir, err)
		}
	}
	if entries := must(os.ReadDir(packed)); len(entries) != 1 {
		t.Errorf("reading left %v", entries)
	}
}

func TestScenesArePooledWithoutCopies(t *testing.T) {
	scenes := sceneFiles(2, 8)
	scenes["scenes15/test/A/copy.jpg"] = scenes["scenes15/train/A/0.jpg"]
	scenes["scenes15/test/B/disputed.jpg"] = scenes["scenes15/train/A/2.jpg"]
	c := must(readScenes(t.Context(), scenes.unpack(t), ignore))
	members := stratify.Members(c.labels)
	if len(members[0]) != 7 || len(members[1]) != 8 || c.dropped != 3 || c.width != sceneSide {
		t.Fatalf("kept %v and dropped %d", members, c.dropped)
	}
	training, test := c.split(3, 0)
	if len(training.labels) != 6 || len(test.labels) != 9 {
		t.Errorf("split into %d and %d", len(training.labels), len(test.labels))
	}
	for _, row := range test.pixels.(imageRows[uint8]) {
		if slices.ContainsFunc(training.pixels.(imageRows[uint8]), func(other []uint8) bool { return bytes.Equal(row, other) }) {
			t.Error("a test image is also a training image")
		}
	}
}

func TestBadImagesAreNamed(t *testing.T) {
	const name = "CroppedYale/yaleB01/yaleB01_P00A+500E+00.pgm"
	with := func(content string) files {
		f := faceFiles(2, 6)
		f[name] = []byte(content)
		return f
	}
	archive := faceFiles(2, 6).archive()
	for want, f := range map[string]files{
		"A+500E+00.pgm: ":        with("P5 12 12 255\nshort"),
		"A+500E+00.pgm is 1x1":   with("P5 1 1 255\nx"),
		"yaleb.tar.xz: ":         {"yaleb.tar.xz": archive[:len(archive)-20]},
		"fewer than two classes": faceFiles(1, 6),
		`"yaleB01" has fewer`:    faceFiles(2, 3),
		"none of the set's":      {"CroppedYale/notes.txt": nil},
	} {
		if _, err := readYaleB(t.Context(), f.unpack(t), ignore); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
