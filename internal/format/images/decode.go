package images

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/draw"
	_ "image/gif" // Each of these registers a format.
	_ "image/jpeg"
	_ "image/png"
	"regexp"

	_ "golang.org/x/image/bmp" // So do these.
	_ "golang.org/x/image/tiff"
	_ "golang.org/x/image/webp"
	"golang.org/x/sync/semaphore"

	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/memory"
)

const pngSignature = "\x89PNG\r\n\x1a\n"

var (
	signatures = []string{
		pngSignature, "\xff\xd8\xff", "GIF87a", "GIF89a", "II*\x00", "MM\x00*", "II+\x00", "MM\x00+",
	}
	netpbm = regexp.MustCompile(`^P[1-6](\s*#|\s+\d+\s+[\d#])`)
)

// Is reports whether content starts as an image does. It needs only the first 32 bytes.
func Is(content []byte) bool {
	start := string(content[:min(len(content), 32)])
	for _, signature := range signatures {
		if bytes.HasPrefix(content, []byte(signature)) {
			return true
		}
	}
	isBMP := len(start) >= 18 && start[:2] == "BM" && start[15:18] == "\x00\x00\x00"
	return isBMP || isNetpbm(content) || isWebP(content)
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

// Options say how images are decoded. The zero value gives grey levels, turned upright by the EXIF orientation.
type Options struct {
	// Color asks for [Picture.Planes].
	Color bool
	// AsStored ignores the orientation.
	AsStored bool
	// TrustsDecoder takes a TIFF image as the decoder gives it, even where that is wrong.
	TrustsDecoder bool
}

func (o Options) orientation(content []byte) orientation {
	if o.AsStored {
		return orientation{}
	}
	return orientationOf(content)
}

// decodingBytes is for the decoder's pixels, the grey levels, their copy while they are turned, and any planes.
func (o Options) decodingBytes(width, height int) int64 {
	if o.Color {
		return memory.Floats(3+Channels, width, height)
	}
	return memory.Floats(3, width, height)
}

// Load reads an image file, and resizes it into a picture that has its room already. The result has the image's
// own size, and no pixels. Errors leave it to the caller to name the file.
func (b Budget) Load(ctx context.Context, into Picture, file File, options Options) (Picture, error) {
	content, width, height, err := file.open()
	if err != nil {
		return Picture{}, err
	}
	cost := min(b.bytes, options.decodingBytes(width, height))
	if err := b.taken.Acquire(ctx, cost); err != nil {
		return Picture{}, err
	}
	defer b.taken.Release(cost)
	var own Picture
	if file.Decoded != nil {
		own = options.pictureOf(into.Pixels, file.Decoded)
	} else {
		own, err = options.decode(into.Pixels, content)
	}
	if err != nil {
		return Picture{}, err
	}
	ResizePlanes(into.Pixels, into.Width, into.Height, own.Pixels, own.Width, own.Height)
	ResizePlanes(into.Planes, into.Width, into.Height, own.Planes, own.Width, own.Height)
	own.Pixels = nil
	own.Planes = nil
	own.Pages = countPages(content)
	return own, nil
}

// Decode decodes an image as upright grey levels.
func Decode(content []byte) (Gray, error) {
	picture, err := Options{}.Decode(content)
	return picture.Gray, err
}

// Decode decodes an image, or the first of several. Transparent parts lie on white.
func (o Options) Decode(content []byte) (Picture, error) { return o.decode(nil, content) }

func (o Options) decode(buffer []float64, content []byte) (Picture, error) {
	width, height, err := measure(content)
	if err != nil {
		return Picture{}, err
	}
	err = memory.Check(fmt.Sprintf("decoding %dx%d pixels", width, height), o.decodingBytes(width, height))
	if err != nil {
		// It is no Shortage, which --image-size would mend.
		return Picture{}, errors.New(err.Error() + "; save the image at a smaller size")
	}
	if isNetpbm(content) {
		return decodeNetpbm(buffer, content, o.Color)
	}
	page := firstPage(content)
	if kind := o.misreadTIFF(page); kind != "" {
		return Picture{}, unsupported(kind)
	}
	decoded, format, err := image.Decode(bytes.NewReader(content))
	if err != nil {
		return Picture{}, explain(content, format, err)
	}
	if gray, isGray := decoded.(*image.Gray); isGray && page.decodesInverted() && !o.TrustsDecoder {
		invert(gray)
	}
	if format == "webp" {
		stretchVideoLevels(decoded)
	}
	if decoded.Bounds().Empty() {
		return Picture{}, errors.New("the image has no pixels")
	}
	if whole := image.Rect(0, 0, width, height); decoded.Bounds() != whole {
		// A GIF's frame can be a part of its canvas.
		canvas := image.NewRGBA(whole)
		draw.Draw(canvas, whole, decoded, image.Point{}, draw.Src)
		decoded = canvas
	}
	picture := o.pictureOf(buffer, decoded)
	o.orientation(content).apply(&picture)
	return picture, nil
}

func (o Options) pictureOf(buffer []float64, decoded image.Image) Picture {
	picture := newPicture(buffer, decoded.Bounds().Dx(), decoded.Bounds().Dy(), o.Color)
	picture.fill(decoded)
	return picture
}

// Size returns the size of an image file without decoding its pixels.
func (o Options) Size(file File) (width, height int, err error) {
	content, width, height, err := file.open()
	width, height = o.orientation(content).size(width, height)
	return width, height, err
}

// open returns a file's content, which a decoded image lacks, and the size as it is stored.
func (f File) open() (content []byte, width, height int, err error) {
	if f.Decoded != nil {
		width, height = max(0, f.Decoded.Bounds().Dx()), max(0, f.Decoded.Bounds().Dy())
		return nil, width, height, checkSize(width, height, limit.Pixels)
	}
	content, err = f.read()
	if err == nil {
		width, height, err = measure(content)
	}
	return content, width, height, err
}

// measure returns the size as it is stored.
func measure(content []byte) (width, height int, err error) {
	if isNetpbm(content) {
		s := scanner{rest: content[2:]}
		width, height = s.number(9), s.number(9)
		if s.failed {
			return 0, 0, errNetpbm
		}
		err := checkSize(width, height, len(content))
		if err == nil && width*height > 8*len(content) { // A pixel takes at least a bit.
			err = errNetpbm
		}
		return width, height, err
	}
	config, format, err := image.DecodeConfig(bytes.NewReader(content))
	if err != nil {
		return 0, 0, explain(content, format, err)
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
		return fmt.Errorf("the image claims %dx%d pixels in only %d bytes, as a decompression bomb does",
			width, height, size)
	}
	return nil
}
