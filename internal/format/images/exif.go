package images

import (
	"bytes"
	"slices"
)

// exifMark starts the EXIF segment of a JPEG file, and by mistake that of some others.
var exifMark = []byte("Exif\x00\x00")

// exifOf returns the TIFF structure in a JPEG, PNG or WebP file. Any other content is returned as it is.
func exifOf(content []byte) []byte {
	const application1 = 0xe1
	for marker, data := range jpegSegments(content) {
		if marker == application1 && bytes.HasPrefix(data, exifMark) {
			return data[len(exifMark):]
		}
	}
	for _, chunk := range [][]byte{pngChunk(content, "eXIf"), webpChunk(content, "EXIF")} {
		if chunk != nil {
			return bytes.TrimPrefix(chunk, exifMark)
		}
	}
	return content
}

// orientation says how stored pixels become upright: they are mirrored, and then transposed.
type orientation struct{ mirrorX, mirrorY, transpose bool }

// orientations are by the value of the tag.
var orientations = map[uint32]orientation{
	2: {mirrorX: true},
	3: {mirrorX: true, mirrorY: true},
	4: {mirrorY: true},
	5: {transpose: true},
	6: {mirrorY: true, transpose: true},
	7: {mirrorX: true, mirrorY: true, transpose: true},
	8: {mirrorX: true, transpose: true},
}

// orientationOf ignores a tag that is damaged, as viewers do.
func orientationOf(content []byte) orientation {
	return orientations[firstPage(exifOf(content)).tag(tagOrientation)]
}

// size returns the upright size of a stored one.
func (o orientation) size(width, height int) (int, int) {
	if o.transpose {
		return height, width
	}
	return width, height
}

// apply turns a picture upright, in place.
func (o orientation) apply(p *Picture) {
	if o == (orientation{}) {
		return
	}
	stored := make([]float64, len(p.Pixels))
	for _, planes := range [][]float64{p.Pixels, p.Planes} {
		for plane := range slices.Chunk(planes, len(stored)) {
			copy(stored, plane)
			for i, level := range stored {
				plane[o.place(i%p.Width, i/p.Width, p.Width, p.Height)] = level
			}
		}
	}
	p.Width, p.Height = o.size(p.Width, p.Height)
}

// place returns where a stored pixel belongs in the upright plane.
func (o orientation) place(x, y, width, height int) int {
	if o.mirrorX {
		x = width - 1 - x
	}
	if o.mirrorY {
		y = height - 1 - y
	}
	if o.transpose {
		return x*height + y
	}
	return y*width + x
}
