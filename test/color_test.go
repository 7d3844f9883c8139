package test

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

// withPictures writes the folder pictures, with two classes of 12 images that paint gives their pixels.
func withPictures(t *testing.T, paint func(random *rand.Rand, class, x int) color.RGBA) shell {
	s := newShell(t)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 24 {
		picture := image.NewRGBA(image.Rect(0, 0, 8, 8))
		for at := range 64 {
			picture.SetRGBA(at%8, at/8, paint(random, i%2, at%8))
		}
		var file bytes.Buffer
		folder := filepath.Join("pictures", fmt.Sprint("class", i%2))
		if png.Encode(&file, picture) != nil || os.MkdirAll(filepath.Join(s.folder, folder), 0o755) != nil {
			t.Fatal("cannot write a picture")
		}
		s.write(filepath.Join(folder, fmt.Sprint(i, ".png")), file.String())
	}
	return s
}

// redOrGreen has the same grey levels in both classes.
func redOrGreen(random *rand.Rand, class, _ int) color.RGBA {
	level := 30 + 40*random.Float64()
	if class == 0 {
		return color.RGBA{R: uint8(level/0.299 + 0.5), A: 255}
	}
	return color.RGBA{G: uint8(level/0.587 + 0.5), A: 255}
}

func TestColourTellsRedFromGreen(t *testing.T) {
	s := withPictures(t, redOrGreen)
	const quickly = " --mode shared --sparsity 3 --iterations 2"
	if _, stderr := s.exit(0, "train pictures -o grey.itdl"+quickly); !strings.Contains(stderr, "--color keeps it") {
		t.Errorf("a plain train said %q", stderr)
	}
	for _, flags := range []string{"", " --features hog --augment", " --image-size 6x6 --shifts 1"} {
		if got := s.ask("crossval pictures --color --folds 2" + quickly + flags); got.Accuracy < 0.95 {
			t.Errorf("%s: %+v", flags, got)
		}
	}

	s.run("train pictures -o m.itdl --color" + quickly)
	s.run("reconstruct m.itdl pictures -o rebuilt.npz")
	if s.ask("eval m.itdl pictures").Accuracy != 1 || s.ask("inspect rebuilt.npz").Features != 3*64 {
		t.Error("the model has forgotten the colours")
	}
}

func TestAutoTriesColourAndGrey(t *testing.T) {
	testkit.SkipIfShort(t)
	stripes := func(random *rand.Rand, class, x int) color.RGBA {
		level := uint8(100*((x>>class)%2) + 20)
		return color.RGBA{level + uint8(random.IntN(90)), level, level + uint8(random.IntN(90)), 255}
	}
	for wantsGray, s := range map[bool]shell{false: withPictures(t, redOrGreen), true: withPictures(t, stripes)} {
		got := s.ask("train pictures -o m.itdl --preset auto --holdout 0.25")
		if got.Accuracy != 1 || strings.Contains(got.Flags, "--features gray") != wantsGray {
			t.Errorf("got %+v", got)
		}
		s.run("train pictures -o again.itdl " + got.Flags)
		if s.read("m.itdl") != s.read("again.itdl") {
			t.Errorf("%s does not repeat the model", got.Flags)
		}
	}
}
