package test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
)

func TestPatchesMatchPyTorch(t *testing.T) {
	var golden struct {
		Signals, Responses goldenRows
		Width, Height      int
		Labels             []int
		Atoms              map[string]goldenRows
		Value              float64
		ByLearned          map[string]goldenRows `json:"by_learned"`
	}
	if err := json.Unmarshal([]byte(shell{t, "testdata"}.read("patches.json")), &golden); err != nil || len(golden.ByLearned) != 4 {
		t.Fatal("no golden gradients: ", err)
	}
	encoder, _ := encoders.Parse("patches:first=3:second=2:grid=2")
	objective, _ := objectives.Parse("softmax:smoothing=0.2:start=2:decay=0")
	data := encoder.Attach(graph.Data{
		Signals: golden.Signals.dense(), Width: golden.Width, Height: golden.Height, Labels: golden.Labels, Learned: graph.Learned{},
	})
	for name, atoms := range golden.Atoms {
		data.Learned[name] = atoms.dense()
	}
	simd.EachPath(func(path string) {
		responses, _, err := data.Encoder.Start(data)
		if err != nil || !(graph.RelativeError(responses, golden.Responses.dense()) < 1e-9) {
			t.Fatalf("on %s: the responses differ: %v", path, err)
		}
		for _, engine := range []graph.Engine{graph.Fused, graph.Dense} {
			value, _, gradients, err := qmiProblem{data, golden.Signals.dense(), 1}.compile(t, objective, engine).Gradients(nil, 1)
			if err != nil || !(math.Abs(value/golden.Value-1) < 1e-9) {
				t.Fatalf("on %s: the value is %v, not %v: %v", path, value, golden.Value, err)
			}
			for name, want := range golden.ByLearned {
				if off := graph.RelativeError(gradients[name], want.dense()); !(off < 1e-9) {
					t.Errorf("on %s: the gradient by %s is off by %g", path, name, off)
				}
			}
		}
	})
}

// withPhotos writes the folder photos: JPEG files of several sizes and both orientations, reddish or bluish by class.
func withPhotos(t *testing.T, tint uint8) shell {
	s := newShell(t)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 20 {
		size := []image.Point{{160, 120}, {200, 150}, {160, 120}, {120, 160}, {40, 30}}[i%5]
		photo := image.NewRGBA(image.Rectangle{Max: size})
		for at := range size.X * size.Y {
			level := uint8(60 + random.IntN(100))
			photo.SetRGBA(at%size.X, at/size.X, color.RGBA{level + tint*uint8(i%2), level, level + tint*uint8(1-i%2), 255})
		}
		var file bytes.Buffer
		folder := filepath.Join("photos", fmt.Sprint("class", i%2))
		if jpeg.Encode(&file, photo, nil) != nil || os.MkdirAll(filepath.Join(s.folder, folder), 0o755) != nil {
			t.Fatal("cannot write a photo")
		}
		s.write(filepath.Join(folder, fmt.Sprintf("IMG_%04d.JPG", i)), file.String())
	}
	return s
}

const smallPatches = " --preset images --encoder patches:first=4:second=4 --iterations 2"

func TestThePresetImagesTakesAFolderAsACameraLeftIt(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withPhotos(t, 40)
	out, said := s.exit(0, "train photos --holdout 0.3 -o m.itdl"+smallPatches)
	for _, want := range []string{"red, green and blue", "to 74x55", "chose the grid", "mirror the images", "100.00% of 6"} {
		if !strings.Contains(out+said, want) {
			t.Errorf("it does not say %q:\n%s%s", want, said, out)
		}
	}
	s.run("train photos -o again.itdl " + s.ask("inspect m.itdl").Flags)
	if s.read("m.itdl") != s.read("again.itdl") {
		t.Error("the flags of inspect do not repeat the model")
	}
	if got := s.run("predict m.itdl photos/class1/IMG_0003.JPG"); !strings.Contains(got, "class1") {
		t.Errorf("predict printed %s", got)
	}
	_, said = withPhotos(t, 0).exit(0, "train photos -o m.itdl --baselines=false"+smallPatches)
	if !strings.Contains(said, "as grey levels") {
		t.Errorf("photos without colour are not read in grey:\n%s", said)
	}
}

func withStripes(t *testing.T) shell {
	s := newShell(t)
	for name, seed := range map[string]uint64{"train.npz": 1, "test.npz": 2} {
		data := &dataset.Set{Width: 10, Height: 8}
		data.X, data.Labels = testkit.Stripes(60, 10, 8, 1, 4, seed)
		if err := dataset.Write(filepath.Join(s.folder, name), data); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func TestEveryCommandTakesPatches(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withStripes(t)
	trained := s.ask("train train.npz --test test.npz --unlabeled test.npz --sparsity 7 -o m.itdl" + smallPatches).Accuracy
	if loaded := s.ask("eval m.itdl test.npz").Accuracy; trained < 0.7 || loaded != trained {
		t.Errorf("training scored %g, and the saved model %g", trained, loaded)
	}
	for line, want := range map[string]string{
		"encode m.itdl test.npz -o codes.npy":                         "60 × 7",
		"export m.itdl -o atoms.csv":                                  "4 × 25",
		"export m.itdl --part encoder.second -o second.npy":           "4 × 72",
		"inspect m.itdl":                                              "encoder.first.whitener",
		"gradcheck train.npz --encoder patches --objective evidence":  "dense engine by encoder.second",
		"crossval train.npz --folds 2" + smallPatches:                 "over 2 folds",
		"compare train.npz --folds 2 --vary mirror=no" + smallPatches: "mirror=no",
		"report m.itdl test.npz -o report.html":                       "report.html",
	} {
		if out := s.run(line); !strings.Contains(out, want) {
			t.Errorf("%s printed\n%s", line, out)
		}
	}
	if !strings.Contains(s.read("report.html"), "The patches that excite them") {
		t.Error("the report does not show the atoms")
	}
	s.run("train train.npz -o given.itdl --init atoms.csv" + smallPatches)
	s.refuses(1, "reconstruct m.itdl test.npz -o x.npy", "do not rebuild")
	s.refuses(2, "train train.npz -o m.itdl --preset images --features hog", "comes from --preset images")
	if _, said := s.exit(0, "train train.npz -o m.itdl --preset quick"); !strings.Contains(said, "--preset images") {
		t.Errorf("quick does not point to images:\n%s", said)
	}
}

func TestAutoAndBestTakePatchesWhereNothingElseCanWin(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withStripes(t)
	s.run("train train.npz -o images.itdl --preset images --baselines=false")
	_, said := s.exit(0, "train train.npz -o auto.itdl --preset auto --baselines=false --gaussian-baseline=false")
	if s.read("auto.itdl") != s.read("images.itdl") || strings.Contains(said, "chose the signals") {
		t.Errorf("auto did not go straight to images:\n%s", said)
	}
	s.run("train train.npz -o best.itdl --preset best --baselines=false --encoder patches:first=2:second=0")
	if out := s.run("inspect best.itdl"); strings.Count(out, "--encoder patches") != 3 || !strings.Contains(out, "--seed 1") {
		t.Errorf("best is not two models of patches:\n%s", out)
	}
}

func TestTheDocsEncodersOfImagesInAnotherModule(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withStripes(t)
	mine := s.userProgram("images")
	for _, name := range []string{"three", "filters"} {
		out := mine("train train.npz --test test.npz --preset images --iterations 20 --json -o m.itdl --encoder " + name)
		if !strings.Contains(out, `"accuracy":0.9`) && !strings.Contains(out, `"accuracy":1`) {
			t.Errorf("%s: %s", name, out)
		}
		if out := mine("gradcheck train.npz --objective nca --encoder " + name); strings.Contains(out, "inconclusive") {
			t.Errorf("%s: %s", name, out)
		}
	}
}
