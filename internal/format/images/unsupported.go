package images

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"slices"
)

func unsupported(kind string) error {
	return fmt.Errorf("it is %s, which is not read; save it as PNG, or load it in Python and pass the array", kind)
}

// explain names the cause of a decoder's error, where the file is of a kind that it does not know.
func explain(content []byte, format string, err error) error {
	kind := cmp.Or(oddTIFF(content), oddBMP(content), oddJPEG(content))
	switch {
	case kind != "":
		return unsupported(kind)
	case webpChunk(content, "ANIM") != nil:
		return unsupported("an animated WebP image")
	case errors.Is(err, image.ErrFormat):
		return errors.New("it is not a PGM, PPM, PBM, PNG, JPEG, BMP, TIFF, WebP or GIF image")
	}
	return fmt.Errorf("cannot decode the %s image: %w", format, err)
}

// misreadTIFF names a kind of TIFF image for which the decoder gives wrong pixels and no error.
func (o Options) misreadTIFF(page tiffPage) string {
	switch {
	case page.tag(tagPlanarConfiguration) == 2 && page.tag(tagSamplesPerPixel) > 1:
		return "a TIFF image with its colours in separate planes"
	case page.tag(tagFillOrder) == 2 && !page.isFax() && !o.TrustsDecoder:
		return "a TIFF image with the bits of each byte reversed (fill order 2)"
	}
	return ""
}

func oddTIFF(content []byte) string {
	const rgb, cmyk, signed, float = 2, 5, 2, 3
	knownCompressions := []uint32{0, 1, 3, 4, 5, 8, 32773, 32946}
	page := firstPage(content)
	bits, bands := page.tag(tagBitsPerSample), page.tag(tagSamplesPerPixel)
	compression, model := page.tag(tagCompression), page.tag(tagPhotometric)
	switch {
	case bytes.HasPrefix(content, []byte("II+\x00")), bytes.HasPrefix(content, []byte("MM\x00+")):
		return "a BigTIFF image"
	case page.tag(tagSampleFormat) == float:
		return "a TIFF image with floating-point samples"
	case page.tag(tagSampleFormat) == signed:
		return "a TIFF image with signed samples"
	case !slices.Contains([]uint32{0, 1, 8, 16}, bits):
		return fmt.Sprintf("a TIFF image with %d bits a sample", bits)
	case compression == 6, compression == 7:
		return "a TIFF image with JPEG compression"
	case !slices.Contains(knownCompressions, compression):
		return fmt.Sprintf("a TIFF image with the compression %d", compression)
	case model == cmyk:
		return "a TIFF image in CMYK"
	case model > cmyk:
		return "a TIFF image whose colours are neither grey nor RGB"
	case bands > 3, bands > 1 && model != rgb:
		return fmt.Sprintf("a TIFF image with %d bands", bands)
	}
	return ""
}

func oddBMP(content []byte) string {
	if len(content) < 34 || string(content[:2]) != "BM" {
		return ""
	}
	headerSize := binary.LittleEndian.Uint32(content[14:])
	bits := binary.LittleEndian.Uint16(content[28:])
	compression := binary.LittleEndian.Uint32(content[30:])
	switch {
	case headerSize == 12:
		return "a BMP image with the header of OS/2"
	case bits == 16:
		return "a 16-bit BMP image"
	case compression == 1, compression == 2:
		return "a run-length BMP image"
	case compression != 0:
		return "a BMP image with bit fields or compression"
	}
	return ""
}

func oddJPEG(content []byte) string {
	const baseline, progressive, lossless, arithmetic, lastArithmetic = 0xc0, 0xc2, 0xc3, 0xc9, 0xcb
	isWhole := bytes.LastIndex(content, []byte("\xff\xd9")) > bytes.LastIndex(content, []byte("\xff\xda"))
	for marker, data := range jpegSegments(content) {
		switch {
		case marker == lossless:
			return "a lossless JPEG image"
		case marker >= arithmetic && marker <= lastArithmetic:
			return "a JPEG image with arithmetic coding"
		case marker >= baseline && marker <= progressive && len(data) > 0 && data[0] == 12:
			return "a 12-bit JPEG image"
		case marker == progressive && isWhole && bytes.Contains(content, []byte("\xff\xdd\x00\x04")):
			return "a progressive JPEG image with restart markers"
		}
	}
	return ""
}
