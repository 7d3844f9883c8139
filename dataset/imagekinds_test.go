package dataset

import (
	"encoding/base64"
	"encoding/binary"
	"image"
	"image/color/palette"
	"image/gif"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
)

// tiffOf writes pages of 8×2 grey pixels with the same data. tags replace the usual ones.
func tiffOf(pages int, data string, tags map[uint16]uint16) string {
	all := map[uint16]uint16{256: 8, 257: 2, 258: 8, 259: 1, 262: 1, 273: 8, 278: 2, 279: uint16(len(data))}
	maps.Copy(all, tags)
	order := binary.LittleEndian
	file := append(order.AppendUint32([]byte("II*\x00"), uint32(8+len(data))), data...)
	for page := range pages {
		file = order.AppendUint16(file, uint16(len(all)))
		for _, tag := range slices.Sorted(maps.Keys(all)) {
			file = append(order.AppendUint16(file, tag), 3, 0, 1, 0, 0, 0)
			file = order.AppendUint32(file, uint32(all[tag]))
		}
		next := len(file) + 4
		if page == pages-1 {
			next = 0
		}
		file = order.AppendUint32(file, uint32(next))
	}
	return string(file)
}

const sixteenLevels = "0123456789abcdef"

func TestAFaxKeepsItsBlackAndWhite(t *testing.T) {
	const onesAboveZeros = "\x26\xa2\x99\x86\xe0\x02\x00\x20" // in Group 4
	for photometric, want := range []float64{0, 1} {
		fax := tiffOf(1, onesAboveZeros, map[uint16]uint16{258: 1, 259: 4, 262: uint16(photometric)})
		set := mustRead(t, fax, Options{})
		if set.X.At(0, 0) != want || set.X.At(0, 8) != 1-want {
			t.Errorf("with the photometric interpretation %d, the pixels are %v", photometric, set.X.RawRowView(0))
		}
		if top := mustRead(t, fax, underRules(t, set, uprightRules)).X.At(0, 0); top != 0 {
			t.Errorf("an earlier model gets %v, and was trained on 0", top)
		}
	}
}

func TestAnUnreadImageNamesItsCause(t *testing.T) {
	bmp := func(bits, compression string) string {
		header := "BM" + strings.Repeat("\x00", 8) + "\x36\x00\x00\x00\x28\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00\x01\x00"
		return header + bits + "\x00" + compression + strings.Repeat("\x00", 30)
	}
	const progressive = "\xff\xd8\xff\xc2\x00\x0b\x08\x00\x08\x00\x08\x01\x01\x11\x00\xff\xdd\x00\x04\x00\x01" +
		"\xff\xda\x00\x08\x01\x01\x00\x00\x00\x00\xff\xd9"
	for want, content := range map[string]string{
		"fill order":      tiffOf(1, sixteenLevels, map[uint16]uint16{266: 2}),
		"floating-point":  tiffOf(1, sixteenLevels, map[uint16]uint16{258: 32, 339: 3}),
		"signed":          tiffOf(1, sixteenLevels, map[uint16]uint16{339: 2}),
		"12 bits":         tiffOf(1, sixteenLevels, map[uint16]uint16{258: 12}),
		"CMYK":            tiffOf(1, sixteenLevels, map[uint16]uint16{262: 5}),
		"BigTIFF":         "II+\x00\x08\x00\x00\x00\x10\x00\x00\x00\x00\x00\x00\x00",
		"16-bit BMP":      bmp("\x10", "\x00"),
		"run-length":      bmp("\x08", "\x01"),
		"restart markers": progressive,
	} {
		_, err := readContent(t, content, Options{})
		wantError(t, err, want, "save it as PNG")
	}
}

func TestFurtherPagesAreCounted(t *testing.T) {
	frame := image.NewPaletted(image.Rect(0, 0, 8, 2), palette.WebSafe)
	var animation strings.Builder
	if err := gif.EncodeAll(&animation, &gif.GIF{Image: []*image.Paletted{frame, frame, frame}, Delay: make([]int, 3)}); err != nil {
		t.Fatal(err)
	}
	for _, content := range []string{tiffOf(3, sixteenLevels, nil), animation.String()} {
		wantNote(t, mustRead(t, content, Options{}), "it has 3 pages")
	}
	root := imageFolder(t, map[string]string{"1.tif": tiffOf(1, sixteenLevels, nil), "2.tif": tiffOf(2, sixteenLevels, nil)})
	wantNote(t, mustReadPath(t, root, Options{}), "several: 1, such as 2.tif with 2")
}

func TestWebPHasTheFullRange(t *testing.T) {
	for _, whiteAboveBlack := range []string{
		"UklGRiYAAABXRUJQVlA4TBoAAAAvD8ADAA8w//M///MfeBALJvlLd04hov85Iw==",     // lossless
		"UklGRioAAABXRUJQVlA4IB4AAABQAQCdASoQABAAAAAAJaQABHQAAP7YC////vm3wAA=", // lossy
	} {
		content, _ := base64.StdEncoding.DecodeString(whiteAboveBlack)
		set := mustReadPath(t, imageFolder(t, map[string]string{"oak/1.webp": string(content)}), Options{})
		if top, bottom := set.X.At(0, 0), set.X.At(0, 255); top < 0.99 || bottom > 0.01 {
			t.Errorf("white is %v, and black %v", top, bottom)
		}
	}
}

func TestFoldersThatAreNoClasses(t *testing.T) {
	tree := func(names string) string {
		files := map[string]string{}
		for name := range strings.FieldsSeq(names) {
			files[name+"/1.pgm"] = pgm("\x01")
		}
		return imageFolder(t, files)
	}
	for _, splits := range []string{"x/ash x/elm y/ash y/elm", "x/ash x/elm x/oak y/ash y/elm single"} {
		_, err := Read(t.Context(), tree(splits), Options{})
		wantError(t, err, "x and y are splits")
	}
	trusted := mustReadPath(t, tree("x/in x/out y/in y/out"), Options{Label: "first"})
	wantStrings(t, trusted.Labels, "x|x|y|y")
	for _, classes := range []string{"x/train x/test y/train y/test", "x/images x/more y/images y/rest"} {
		wantStrings(t, mustReadPath(t, tree(classes), Options{}).Labels, "x|x|y|y")
	}

	root := tree("ash elm")
	save(t, root, "oak/1.heic", "unread")
	wantNote(t, mustReadPath(t, root, Options{}), "the folder oak is no class")
}

func TestImagesInAParquetColumn(t *testing.T) {
	type picture struct {
		Bytes []byte `parquet:"bytes"`
		Path  string `parquet:"path"`
	}
	type row struct {
		Image picture `parquet:"image"`
		Site  int64   `parquet:"site"`
		Label int64   `parquet:"label"`
	}
	rows := []row{{picture{[]byte(pgm("\x00\x04")), "a.pgm"}, 7, 1}, {picture{[]byte(pgm("\x02\x00")), "b.pgm"}, 8, 0}}
	content := parquetOf(t, rows)
	set := mustRead(t, content, Options{Group: "site"})
	wantSet(t, set, 2, []float64{0, 1, 0.5, 0}, "1 0")
	wantStrings(t, slices.Concat(set.Names, set.Groups), "a.pgm|b.pgm|7|8")
	wantSet(t, mustRead(t, content, toPredict(t, set)), 2, []float64{0, 1, 0.5, 0}, "1 0")
	wantStrings(t, mustRead(t, content, withLabels(t, "b.pgm,elm\na.pgm,ash\n", Options{})).Labels, "ash|elm")

	asTable := mustRead(t, content, Options{Ignore: []string{"image.bytes"}})
	wantSet(t, mustRead(t, content, savedOptions(t, asTable)), 2, []float64{7, 8}, "1 0")

	hub := parquet.KeyValueMetadata("huggingface", `{"info": {"features": {"label": {"names": ["ash", "elm"]}}}}`)
	wantStrings(t, mustRead(t, parquetOf(t, rows, hub), Options{}).Labels, "elm|ash")

	rows[1].Image.Bytes = []byte("\x00no image")
	_, err := readContent(t, parquetOf(t, rows), Options{})
	wantError(t, err, "row 2", "it is not a")
}

func TestOneImageInAnArrayIsOneSample(t *testing.T) {
	const pixels = "abcdefghijklmnopqrstuvwx"
	for _, inColor := range []bool{false, true} {
		stack := mustRead(t, npyFile("|u1", "1, 4, 2, 3", pixels), Options{Color: inColor})
		model := toPredict(t, stack)
		wantSet(t, mustRead(t, npyFile("|u1", "4, 2, 3", pixels), model), 1, stack.X.RawRowView(0), "")
		if rows, _ := mustRead(t, npyFile("|u1", "4, 2", pixels[:8]), model).X.Dims(); rows != 1 {
			t.Errorf("one grey image is %d samples", rows)
		}
		if inColor {
			wantNote(t, mustRead(t, npyFile("|u1", "1, 24", pixels), model), "order of the channels")
		}
	}
}

func TestAFourthBandIsNeverBlended(t *testing.T) {
	varied := npyFile("|u1", "1, 3, 1, 4", "\x00\x00\x00\xff\x00\x00\x00\x00\x00\x00\x00\x33")
	_, err := readContent(t, varied, Options{})
	wantError(t, err, "4 bands", "X[..., :3]")
	wantSet(t, mustRead(t, varied, Options{Features: 3}), 1, []float64{0, 255, 204}, "") // as an earlier model had it

	constant := mustRead(t, npyFile("|u1", "1, 2, 1, 4", "\x05\x05\x05\x80\x07\x07\x07\x80"), Options{})
	wantSet(t, constant, 1, []float64{5, 7}, "")
	wantNote(t, constant, "left out the fourth band")
}
