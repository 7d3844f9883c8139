package images

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// The TIFF tags that are read here. EXIF data is laid out as a TIFF file is.
const (
	tagOrientation         = 274
	tagSamplesPerPixel     = 277
	tagPlanarConfiguration = 284
)

// tiffTag returns an integer in the first directory of a TIFF structure. It is 0 if that is absent or damaged.
func tiffTag(content []byte, tag uint16) uint32 {
	const entrySize, typeShort = 12, 3
	var order binary.ByteOrder
	switch {
	case len(content) < 8:
		return 0
	case string(content[:4]) == "II*\x00":
		order = binary.LittleEndian
	case string(content[:4]) == "MM\x00*":
		order = binary.BigEndian
	default:
		return 0
	}
	start := int64(order.Uint32(content[4:]))
	if start+2 > int64(len(content)) {
		return 0
	}
	entries := content[start+2:]
	count := min(int(order.Uint16(content[start:])), len(entries)/entrySize)
	for entry := range slices.Chunk(entries[:count*entrySize], entrySize) {
		if order.Uint16(entry) != tag {
			continue
		}
		if order.Uint16(entry[2:]) == typeShort {
			return uint32(order.Uint16(entry[8:]))
		}
		return order.Uint32(entry[8:])
	}
	return 0
}

// exifMark starts the EXIF segment of a JPEG file, and by mistake that of some PNG files.
var exifMark = []byte("Exif\x00\x00")

// exifOf returns the TIFF structure in a JPEG or PNG file, or nil. Any other content is returned as it is.
func exifOf(content []byte) []byte {
	if segments, isJPEG := bytes.CutPrefix(content, []byte("\xff\xd8")); isJPEG {
		return exifOfJPEG(segments)
	}
	if chunks, isPNG := bytes.CutPrefix(content, []byte(pngSignature)); isPNG {
		return exifOfPNG(chunks)
	}
	return content
}

func exifOfJPEG(segments []byte) []byte {
	const mark, application1, startOfScan = 0xff, 0xe1, 0xda
	for len(segments) >= 4 && segments[0] == mark && segments[1] != startOfScan {
		if segments[1] == mark { // Padding.
			segments = segments[1:]
			continue
		}
		end := 2 + int(binary.BigEndian.Uint16(segments[2:]))
		if end < 4 || end > len(segments) {
			return nil
		}
		exif, isEXIF := bytes.CutPrefix(segments[4:end], exifMark)
		if isEXIF && segments[1] == application1 {
			return exif
		}
		segments = segments[end:]
	}
	return nil
}

func exifOfPNG(chunks []byte) []byte {
	const overhead = 12 // A length, a type and a checksum.
	for len(chunks) >= overhead {
		size := int64(binary.BigEndian.Uint32(chunks))
		if size > int64(len(chunks)-overhead) {
			return nil
		}
		if string(chunks[4:8]) == "eXIf" {
			return bytes.TrimPrefix(chunks[8:8+size], exifMark)
		}
		chunks = chunks[overhead+size:]
	}
	return nil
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
	return orientations[tiffTag(exifOf(content), tagOrientation)]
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
