package images

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/draw"
	_ "image/gif" // Each of these registers a format.
	_ "image/jpeg"
	_ "image/png"
	"os"
	"regexp"
	"slices"

	_ "golang.org/x/image/bmp" // So do these.
	_ "golang.org/x/image/tiff"
	"golang.org/x/sync/semaphore"

	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/memory"
)

// Gray is an image as grey levels, by rows. Decoded levels run from 0, black, to 1, white.
type Gray struct {
	Width, Height int
	Pixels        []float64
}

var (
	signatures = []string{"\x89PNG\r\n\x1a\n", "\xff\xd8\xff", "GIF87a", "GIF89a", "II*\x00", "MM\x00*"}
	netpbm     = regexp.MustCompile(`^P[1-6](\s*#|\s+\d+\s+[\d#])`)
)

// Is reports whether content starts as an image does. It needs only the first 32 bytes.
func Is(content []byte) bool {
	start := string(content[:min(len(content), 32)])
	for _, signature := range signatures {
		if bytes.HasPrefix(content, []byte(signature)) {
			return true
		}
	}
	return isNetpbm(content) || len(start) >= 18 && start[:2] == "BM" && start[15:18] == "\x00\x00\x00"
}

// Load reads and decodes an image file. Its errors leave it to the caller to name the file.
func Load(path string) (Gray, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return Gray{}, errors.Unwrap(err)
	}
	return Decode(content)
}

// Budget limits the memory of the images that are being decoded at one time.
type Budget struct {
	bytes int64
	taken *semaphore.Weighted
}

// NewBudget takes a quarter of the memory that is available, since each image also leaves garbage behind.
func NewBudget() Budget {
	bytes := max(1, memory.Available()/4)
	return Budget{bytes, semaphore.NewWeighted(bytes)}
}

// LoadInto is Load with the pixels put in row, at the given size. It returns the image's own size.
func (b Budget) LoadInto(ctx context.Context, row []float64, width, height int, path string) (image.Point, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return image.Point{}, errors.Unwrap(err)
	}
	var own image.Point
	if own.X, own.Y, err = measure(content); err != nil {
		return own, err
	}
	cost := min(b.bytes, decodingBytes(own.X, own.Y))
	if err := b.taken.Acquire(ctx, cost); err != nil {
		return own, err
	}
	defer b.taken.Release(cost)
	gray, err := decode(row, content)
	if err == nil {
		copy(row, gray.Resize(width, height).Pixels)
	}
	return own, err
}

// decodingBytes is for the decoder's pixels and the grey levels.
func decodingBytes(width, height int) int64 { return 2 * memory.Floats(width, height) }

// Decode decodes an image, or the first of several. Colour becomes its Luma, and
// transparent parts lie on white.
func Decode(content []byte) (Gray, error) { return decode(nil, content) }

func decode(buffer []float64, content []byte) (Gray, error) {
	width, height, err := measure(content)
	if err != nil {
		return Gray{}, err
	}
	if err := memory.Check(fmt.Sprintf("decoding %dx%d pixels", width, height), decodingBytes(width, height)); err != nil {
		return Gray{}, errors.New(err.Error() + "; save the image at a smaller size") // No Shortage, which --image-size would mend.
	}
	if isNetpbm(content) {
		return decodeNetpbm(buffer, content)
	}
	if hasPlanes(content) {
		return Gray{}, errors.New("the TIFF image keeps its colours in separate planes, which is not read; save it with them interleaved, or as PNG")
	}
	decoded, format, err := image.Decode(bytes.NewReader(content))
	if err != nil {
		return Gray{}, fmt.Errorf("cannot decode the %s image: %w", format, err)
	}
	if decoded.Bounds().Empty() {
		return Gray{}, errors.New("the image has no pixels")
	}
	if whole := image.Rect(0, 0, width, height); decoded.Bounds() != whole { // A GIF's frame can be a part of its canvas.
		canvas := image.NewRGBA(whole)
		draw.Draw(canvas, whole, decoded, image.Point{}, draw.Src)
		decoded = canvas
	}
	return toGray(buffer, decoded), nil
}

// hasPlanes reports whether content is a TIFF image of several planes, which the decoder would take for pixels.
func hasPlanes(content []byte) bool {
	const samplesPerPixel, planarConfiguration = 277, 284
	order, isTIFF := map[string]binary.ByteOrder{"II*\x00": binary.LittleEndian, "MM\x00*": binary.BigEndian}[string(content[:4])]
	if !isTIFF {
		return false
	}
	// The decoder has read this directory, so it is whole.
	directory, tags := content[order.Uint32(content[4:]):], map[uint16]uint32{}
	for entry := range slices.Chunk(directory[2:][:12*int(order.Uint16(directory))], 12) {
		if tags[order.Uint16(entry)] = order.Uint32(entry[8:]); order.Uint16(entry[2:]) == 3 { // A 16-bit value.
			tags[order.Uint16(entry)] = uint32(order.Uint16(entry[8:]))
		}
	}
	return tags[planarConfiguration] == 2 && tags[samplesPerPixel] > 1
}

// Size returns the size of an image file without decoding its pixels.
func Size(path string) (width, height int, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return 0, 0, errors.Unwrap(err)
	}
	return measure(content)
}

func measure(content []byte) (width, height int, err error) {
	if isNetpbm(content) {
		s := scanner{rest: content[2:]}
		if width, height = s.number(9), s.number(9); s.failed {
			return 0, 0, errNetpbm
		}
		return width, height, checkSize(width, height, len(content))
	}
	config, format, err := image.DecodeConfig(bytes.NewReader(content))
	if errors.Is(err, image.ErrFormat) {
		return 0, 0, errors.New("it is not a PGM, PPM, PBM, PNG, JPEG, BMP, TIFF or GIF image")
	}
	if err != nil {
		return 0, 0, fmt.Errorf("cannot decode the %s image: %w", format, err)
	}
	return config.Width, config.Height, checkSize(config.Width, config.Height, len(content))
}

func isNetpbm(content []byte) bool { return netpbm.Match(content[:min(len(content), 32)]) }

// checkSize refuses more pixels than the limit, or than a file of that many bytes plausibly holds.
func checkSize(width, height, size int) error {
	const freePixels, pixelsPerByte = 1 << 24, 500
	switch pixels, err := limit.Count(width, height); {
	case err != nil || pixels > limit.Pixels:
		return fmt.Errorf("the image claims %dx%d pixels, over the limit of %d", width, height, limit.Pixels)
	case pixels == 0:
		return errors.New("the image has no pixels")
	case int64(pixels) > freePixels+pixelsPerByte*int64(size):
		return fmt.Errorf("the image claims %dx%d pixels in only %d bytes, as a decompression bomb does", width, height, size)
	}
	return nil
}

// Luma is the grey level of a colour by ITU-R BT.601, 0.299 r + 0.587 g + 0.114 b.
// It is arranged so that a grey stays exactly as it is.
func Luma(r, g, b float64) float64 { return g + 0.299*(r-g) + 0.114*(b-g) }

func newGray(buffer []float64, width, height int) Gray {
	if len(buffer) < width*height {
		buffer = make([]float64, width*height)
	}
	return Gray{width, height, buffer[:width*height]}
}

// byteLevels is i/255, which a table gives faster than a division.
var byteLevels = func() (levels [256]float64) {
	for i := range levels {
		levels[i] = float64(i) / 0xff
	}
	return levels
}()

// fillBytes takes the pixels from 8-bit levels, whose rows start stride bytes apart.
func (g Gray) fillBytes(levels []byte, stride int) Gray {
	for y := range g.Height {
		row := g.Pixels[y*g.Width:][:g.Width]
		for x, level := range levels[y*stride:][:len(row)] {
			row[x] = byteLevels[level]
		}
	}
	return g
}

func toGray(buffer []float64, source image.Image) Gray {
	bounds := source.Bounds()
	gray := newGray(buffer, bounds.Dx(), bounds.Dy())
	switch source := source.(type) {
	case *image.Gray:
		return gray.fillBytes(source.Pix, source.Stride)
	case *image.YCbCr:
		return gray.fillBytes(source.Y, source.YStride)
	}
	for i := range gray.Pixels {
		// The colours are premultiplied, so white adds what alpha leaves.
		r, g, b, alpha := source.At(bounds.Min.X+i%gray.Width, bounds.Min.Y+i/gray.Width).RGBA()
		gray.Pixels[i] = min(1, (Luma(float64(r), float64(g), float64(b))+float64(0xffff-alpha))/0xffff)
	}
	return gray
}
