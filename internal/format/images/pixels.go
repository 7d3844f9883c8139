package images

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// Channels is the number of planes of a colour image: red, green and blue, each by rows.
const Channels = 3

// Gray is an image as grey levels, by rows. Decoded levels run from 0, black, to 1, white.
type Gray struct {
	Width, Height int
	Pixels        []float64
}

// Picture is a decoded image.
type Picture struct {
	Gray
	// Planes has the three channels if they were asked for, and is otherwise nil.
	Planes []float64
	// HasColor says that some pixel is no grey.
	HasColor bool
	// Pages counts the pages or frames of the file, of which this is the first. Only [Budget.Load] sets it.
	Pages int
}

// Luma is the grey level of a colour by ITU-R BT.601, 0.299 r + 0.587 g + 0.114 b.
// It is arranged so that a grey stays exactly as it is.
func Luma(r, g, b float64) float64 { return g + 0.299*(r-g) + 0.114*(b-g) }

// IsColor reports whether a pixel is no grey. One that is missing is none.
func IsColor(r, g, b float64) bool { return max(r, g, b) > min(r, g, b) }

// LumaOfPlanes fills levels from the three planes of an image.
func LumaOfPlanes(levels, planes []float64) {
	pixels := len(levels)
	for i := range levels {
		levels[i] = Luma(planes[i], planes[pixels+i], planes[2*pixels+i])
	}
}

// PlanesDiffer reports whether the three planes of an image show any colour.
func PlanesDiffer(planes []float64) bool {
	pixels := len(planes) / Channels
	for i := range pixels {
		if IsColor(planes[i], planes[pixels+i], planes[2*pixels+i]) {
			return true
		}
	}
	return false
}

// newPicture keeps its grey levels in buffer, if that has room.
func newPicture(buffer []float64, width, height int, inColor bool) Picture {
	if len(buffer) < width*height {
		buffer = make([]float64, width*height)
	}
	p := Picture{Gray: Gray{width, height, buffer[:width*height]}}
	if inColor {
		p.Planes = make([]float64, Channels*width*height)
	}
	return p
}

// setColor records the colour of pixel i, but not its grey level.
func (p *Picture) setColor(i int, r, g, b float64) {
	p.HasColor = p.HasColor || r != g || g != b
	if p.Planes != nil {
		p.Planes[i] = r
		p.Planes[len(p.Pixels)+i] = g
		p.Planes[2*len(p.Pixels)+i] = b
	}
}

// byteLevels is i/255, which a table gives faster than a division.
var byteLevels = func() (levels [256]float64) {
	for i := range levels {
		levels[i] = float64(i) / 0xff
	}
	return levels
}()

// fillBytes takes a grey picture from 8-bit levels, whose rows start stride bytes apart.
func (p *Picture) fillBytes(levels []byte, stride int) {
	for y := range p.Height {
		row := p.Pixels[y*p.Width:][:p.Width]
		for x, level := range levels[y*stride:][:len(row)] {
			row[x] = byteLevels[level]
		}
	}
	for plane := range slices.Chunk(p.Planes, len(p.Pixels)) {
		copy(plane, p.Pixels)
	}
}

// fill takes the pixels of an image of the picture's size.
func (p *Picture) fill(source image.Image) {
	corner := source.Bounds().Min
	switch source := source.(type) {
	case *image.Gray:
		p.fillBytes(source.Pix, source.Stride)
	case *image.YCbCr:
		p.fillYCbCr(source)
	default:
		for i := range p.Pixels {
			// The colours are premultiplied, so white adds what alpha leaves.
			r, g, b, alpha := source.At(corner.X+i%p.Width, corner.Y+i/p.Width).RGBA()
			onWhite := func(level float64) float64 { return min(1, (level+float64(0xffff-alpha))/0xffff) }
			p.Pixels[i] = onWhite(Luma(float64(r), float64(g), float64(b)))
			p.setColor(i, onWhite(float64(r)), onWhite(float64(g)), onWhite(float64(b)))
		}
	}
}

// fillYCbCr takes the grey levels that a JPEG file stores, and converts its colours only if they are wanted.
func (p *Picture) fillYCbCr(source *image.YCbCr) {
	const neutral = 128
	p.fillBytes(source.Y, source.YStride)
	for i := 0; i < len(p.Pixels) && (p.Planes != nil || !p.HasColor); i++ {
		pixel := source.YCbCrAt(source.Rect.Min.X+i%p.Width, source.Rect.Min.Y+i/p.Width)
		if pixel.Cb != neutral || pixel.Cr != neutral {
			r, g, b := color.YCbCrToRGB(pixel.Y, pixel.Cb, pixel.Cr)
			p.setColor(i, byteLevels[r], byteLevels[g], byteLevels[b])
		}
	}
}

func invert(gray *image.Gray) {
	for i, level := range gray.Pix {
		gray.Pix[i] = 0xff - level
	}
}

// stretchVideoLevels gives a lossy WebP image the levels of a JPEG, which Go takes all YCbCr images to have.
// Its luma runs only from 16 to 235, and its chroma from 16 to 240.
func stretchVideoLevels(decoded image.Image) {
	planes, _ := decoded.(*image.YCbCr)
	if withAlpha, hasAlpha := decoded.(*image.NYCbCrA); hasAlpha {
		planes = &withAlpha.YCbCr
	}
	if planes == nil {
		return
	}
	stretch := func(levels []byte, from, to, span float64) {
		for i, level := range levels {
			levels[i] = byte(max(0, min(0xff, math.Round(to+(float64(level)-from)*0xff/span))))
		}
	}
	stretch(planes.Y, 16, 0, 219)
	stretch(planes.Cb, 128, 128, 224)
	stretch(planes.Cr, 128, 128, 224)
}
