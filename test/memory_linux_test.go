package test

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

// limited runs itdl under ulimit -v 4000000, and returns its standard error.
func (s shell) limited(code int, line string) string {
	s.Helper()
	_, stderr := s.call(code, "sh", append([]string{"-c", `ulimit -v 4000000 && exec "$@"`, "sh", s.itdl(), "--quiet", "--threads", "2"}, strings.Fields(line)...)...)
	if code != 0 && (strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, "GiB of memory")) {
		s.Fatalf("%s: want one line with the size, got %.300q", line, stderr)
	}
	return stderr
}

func TestTooManySparseSamplesAreRefused(t *testing.T) {
	testkit.SkipIfShort(t)
	s := newShell(t)
	write := func(rows int) {
		var content strings.Builder
		for i := range rows {
			fmt.Fprintf(&content, "%d 1:1 2:1 3:1 4:1 5:1 6:1 7:1 8:1 %d:1 %d:1 47000:1\n", i%2, 9+i%2, 11+i)
		}
		s.write("wide.svm", content.String())
	}
	write(20000)
	advice := regexp.MustCompile(`--max-features \d+`).FindString(s.limited(1, "train wide.svm -o m.itdl"))
	s.limited(0, "train wide.svm -o m.itdl --init samples --atoms 8 --sparsity 2 --iterations 0 --c 1 --baselines=false "+advice)
	write(4000) // These can be read, but not trained on as they are.
	s.limited(1, "train wide.svm -o m.itdl")
}

func TestTooManyPixelsAreRefused(t *testing.T) {
	testkit.SkipIfShort(t)
	s := newShell(t)
	var photograph bytes.Buffer
	if err := jpeg.Encode(&photograph, image.NewGray(image.Rect(0, 0, 4000, 3000)), nil); err != nil {
		t.Fatal(err)
	}
	if err := os.Mkdir(filepath.Join(s.folder, "photos"), 0o755); err != nil {
		t.Fatal(err)
	}
	for i := range 60 {
		s.write(fmt.Sprintf("photos/%d.jpg", i), photograph.String())
	}
	if message := s.limited(1, "inspect photos"); !strings.Contains(message, "--image-size 64x64") {
		t.Fatalf("got %q", message)
	}
	s.limited(0, "inspect photos --image-size 64x64 --include 1*")
}
