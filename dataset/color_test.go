package dataset

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/jpeg"
	"image/png"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"golang.org/x/image/tiff"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func encodeImage(t *testing.T, format string, picture image.Image) string {
	t.Helper()
	var content bytes.Buffer
	var err error
	switch format {
	case "png":
		err = png.Encode(&content, picture)
	case "jpg":
		err = jpeg.Encode(&content, picture, &jpeg.Options{Quality: 100})
	default:
		err = tiff.Encode(&content, picture, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	return content.String()
}

// twoPixels is the planes of a red pixel beside one that is green with a fifth of blue.
var twoPixels = []float64{1, 0, 0, 1, 0, 0.2}

func TestColorIsLaidOutAsPlanes(t *testing.T) {
	picture := &image.NRGBA{Pix: []byte{255, 0, 0, 255, 0, 255, 51, 255}, Stride: 8, Rect: image.Rect(0, 0, 2, 1)}
	for name, content := range map[string]string{
		"PNG":            encodeImage(t, "png", picture),
		"TIFF":           encodeImage(t, "tif", picture),
		"PPM":            "P3 2 1 5\n5 0 0 0 5 1",
		"channels last":  npyFile("<f8", "1, 2, 1, 3", doubles(1, 0, 0, 0, 1, 0.2)),
		"channels first": npyFile("<f8", "1, 3, 1, 2", doubles(twoPixels...)),
		"with alpha":     npyFile("<f8", "1, 2, 1, 4", doubles(1, 0, 0, 1, 0, 1, 0.2, 1)),
	} {
		t.Run(name, func(t *testing.T) {
			set := mustRead(t, content, Options{Color: true})
			wantSet(t, set, 1, twoPixels, "")
			if set.Channels != 3 || !set.HasColor || !set.ReadOptions().Color {
				t.Errorf("got %+v", set)
			}
			if gray := mustRead(t, content, Options{}); gray.Channels != 0 || !gray.HasColor {
				t.Errorf("without --color: %+v", gray)
			}
		})
	}
}

func noisyImage(random *rand.Rand, width, height int) *image.NRGBA {
	picture := image.NewNRGBA(image.Rect(0, 0, width, height))
	for i := range picture.Pix {
		picture.Pix[i] = byte(random.Uint32())
	}
	return picture
}

func TestGrayIsWhatReadingWithoutColorGives(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	files := map[string]string{}
	for i, format := range []string{"png", "jpg", "tif", "png"} {
		files[fmt.Sprintf("%c/%d.%s", 'a'+i%2, i, format)] = encodeImage(t, format, noisyImage(random, 9, 7))
	}
	stack := npyFile("|u1", "4, 7, 9, 3", string(noisyImage(random, 9, 3*7).Pix))
	for _, path := range []string{imageFolder(t, files), save(t, t.TempDir(), "stack.npy", stack)} {
		for _, options := range []Options{{}, {Width: 4, Height: 5}} {
			want := mustReadPath(t, path, options)
			options.Color = true
			colored := mustReadPath(t, path, options)
			got := colored.Gray()
			got.Notes = want.Notes
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%s with %+v gives\n%+v\nwant\n%+v", path, options, got, want)
			}
			rows := []int{3, 1}
			if !mat.Equal(colored.Subset(rows).Gray().X, want.Subset(rows).X) {
				t.Errorf("%s: a subset has other grey levels", path)
			}
			if again := mustReadPath(t, path, savedOptions(t, colored)); !mat.Equal(again.X, colored.X) {
				t.Errorf("%s: a model forgets the colour", path)
			}
		}
	}
}

func TestEachPlaneIsResizedByItself(t *testing.T) {
	set := mustRead(t, "P3 2 1 4\n4 0 0 0 2 1", Options{Color: true, Width: 1, Height: 1})
	wantSet(t, set, 1, []float64{0.5, 0.25, 0.125}, "")
}

func TestAJPEGKeepsItsHue(t *testing.T) {
	orange := &image.NRGBA{Pix: bytes.Repeat([]byte{255, 102, 0, 255}, 4), Stride: 8, Rect: image.Rect(0, 0, 2, 2)}
	set := mustRead(t, encodeImage(t, "jpg", orange), Options{Color: true, Width: 1, Height: 1})
	if got := set.X.RawRowView(0); !floats.EqualApprox(got, []float64{1, 0.4, 0}, 0.01) {
		t.Errorf("got %v", got)
	}
}

func TestGrayImagesHaveEqualChannels(t *testing.T) {
	gray := &image.NRGBA{Pix: []byte{51, 51, 51, 255}, Stride: 4, Rect: image.Rect(0, 0, 1, 1)}
	for _, content := range []string{
		"P2 1 1 5\n1", "P5 1 1 255\n\x33", encodeImage(t, "png", gray), encodeImage(t, "jpg", gray),
		npyFile("<f8", "1, 1, 1", doubles(0.2)),
	} {
		set := mustRead(t, content, Options{Color: true})
		wantSet(t, set, 1, []float64{0.2, 0.2, 0.2}, "")
		wantNote(t, set, "no colour")
	}
	_, err := readContent(t, cleanTable, Options{Color: true})
	wantError(t, err, "leave out --color")
}

func TestColorSurvivesWriting(t *testing.T) {
	colored := mustRead(t, "1,0,0,1,0,0.2\n0,0,0,0,0,0\n", Options{Label: "none", Color: true, Width: 2, Height: 1})
	paths := []string{save(t, t.TempDir(), "plain.csv", "1,0,0,1,0,0.2\n0,0,0,0,0,0\n")}
	for _, name := range []string{"set.npz", "set.csv"} {
		path := filepath.Join(t.TempDir(), name)
		if err := Write(path, colored); err != nil {
			t.Fatal(err)
		}
		paths = append(paths, path)
		again := mustReadPath(t, path, Options{Label: "none"})
		if !mat.Equal(again.X, colored.X) || again.Channels != 3 || again.Width != 2 || !again.HasColor {
			t.Errorf("%s comes back as %+v", name, again)
		}
	}
	for _, path := range paths {
		if got := mustReadPath(t, path, savedOptions(t, colored.Gray())); !mat.Equal(got.X, colored.Gray().X) {
			t.Errorf("for a grey model %s is %v", path, got.X)
		}
	}
}

// exif is a TIFF structure with the orientation alone.
func exif(order binary.AppendByteOrder, orientation uint16) []byte {
	content := []byte("II")
	if order == binary.BigEndian {
		content = []byte("MM")
	}
	content = order.AppendUint32(order.AppendUint16(content, 42), 8)
	for _, field := range []uint16{1, 274, 3} {
		content = order.AppendUint16(content, field)
	}
	content = order.AppendUint16(order.AppendUint32(content, 1), orientation)
	return append(content, 0, 0, 0, 0, 0, 0)
}

func withOrientation(t *testing.T, format string, picture image.Image, orientation uint16) string {
	content := encodeImage(t, format, picture)
	switch format {
	case "jpg":
		segment := append([]byte("Exif\x00\x00"), exif(binary.BigEndian, orientation)...)
		return content[:2] + "\xff\xe1\x00" + string(rune(2+len(segment))) + string(segment) + content[2:]
	case "png":
		const afterHeader = 33
		body := append([]byte("eXIf"), exif(binary.LittleEndian, orientation)...)
		chunk := append(binary.BigEndian.AppendUint32(nil, uint32(len(body)-4)), body...)
		chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(body))
		return content[:afterHeader] + string(chunk) + content[afterHeader:]
	}
	// The tag takes the place of a later one that the decoder can do without: the samples per pixel.
	file := []byte(content)
	entry := bytes.Index(file, []byte("\x15\x01\x03\x00\x01\x00\x00\x00"))
	copy(file[entry:], exif(binary.LittleEndian, orientation)[10:22])
	return string(file)
}

func TestImagesAreReadUpright(t *testing.T) {
	stored := &image.Gray{Pix: []byte{0, 51, 102, 153, 204, 255}, Stride: 3, Rect: image.Rect(0, 0, 3, 2)}
	// The places of the stored pixels in what Pillow's exif_transpose gives.
	upright := map[uint16][]float64{
		1: {0, 1, 2, 3, 4, 5}, 2: {2, 1, 0, 5, 4, 3}, 3: {5, 4, 3, 2, 1, 0}, 4: {3, 4, 5, 0, 1, 2},
		5: {0, 3, 1, 4, 2, 5}, 6: {3, 0, 4, 1, 5, 2}, 7: {5, 2, 4, 1, 3, 0}, 8: {2, 5, 1, 4, 0, 3},
	}
	for orientation, want := range upright {
		floats.Scale(0.2, want)
		for _, format := range []string{"jpg", "png", "tif"} {
			folder := imageFolder(t, map[string]string{"a." + format: withOrientation(t, format, stored, orientation)})
			set := mustReadPath(t, folder, Options{Color: true})
			isTurned := set.Width == 2 && set.Height == 3
			if !floats.EqualApprox(set.X.RawRowView(0), slices.Repeat(want, 3), 0.02) || isTurned != (orientation >= 5) {
				t.Errorf("%s with the orientation %d is %v at %dx%d", format, orientation, set.X, set.Width, set.Height)
			}
		}
	}
}

func TestAnEarlierModelReadsImagesAsStored(t *testing.T) {
	stored := &image.Gray{Pix: []byte{0, 255}, Stride: 2, Rect: image.Rect(0, 0, 2, 1)}
	content := withOrientation(t, "png", stored, 3)
	earlier := mustRead(t, content, Options{Features: 2, Width: 2, Height: 1})
	wantSet(t, earlier, 1, []float64{0, 1}, "")
	wantSet(t, mustRead(t, content, savedOptions(t, earlier)), 1, []float64{0, 1}, "")
	wantSet(t, mustRead(t, content, savedOptions(t, mustRead(t, content, Options{}))), 1, []float64{1, 0}, "")
	byHand := &Set{X: mat.NewDense(1, 2, nil), Width: 2, Height: 1}
	wantSet(t, mustRead(t, content, savedOptions(t, byHand)), 1, []float64{1, 0}, "")
}
