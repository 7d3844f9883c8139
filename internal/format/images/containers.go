package images

import (
	"bytes"
	"encoding/binary"
	"iter"
)

// These look into an image file for what the decoders do not tell. Each stops quietly where a file is damaged.

// jpegSegments gives the marker and the data of each segment before the pixels.
func jpegSegments(content []byte) iter.Seq2[byte, []byte] {
	const mark, startOfScan = 0xff, 0xda
	return func(yield func(byte, []byte) bool) {
		rest, isJPEG := bytes.CutPrefix(content, []byte("\xff\xd8"))
		for isJPEG && len(rest) >= 4 && rest[0] == mark && rest[1] != startOfScan {
			if rest[1] == mark { // Padding.
				rest = rest[1:]
				continue
			}
			end := 2 + int(binary.BigEndian.Uint16(rest[2:]))
			if end < 4 || end > len(rest) || !yield(rest[1], rest[4:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

// pngChunk returns the data of the first chunk of a type, or nil.
func pngChunk(content []byte, kind string) []byte {
	const overhead = 12 // A length, a type and a checksum.
	rest, isPNG := bytes.CutPrefix(content, []byte(pngSignature))
	for isPNG && len(rest) >= overhead {
		size := int64(binary.BigEndian.Uint32(rest))
		if size > int64(len(rest)-overhead) {
			return nil
		}
		if string(rest[4:8]) == kind {
			return rest[8 : 8+size]
		}
		rest = rest[overhead+size:]
	}
	return nil
}

func isWebP(content []byte) bool {
	return len(content) >= 12 && string(content[:4]) == "RIFF" && string(content[8:12]) == "WEBP"
}

// webpChunk returns the data of the first chunk of a type, or nil.
func webpChunk(content []byte, kind string) []byte {
	const overhead = 8 // A type and a length.
	if !isWebP(content) {
		return nil
	}
	for rest := content[12:]; len(rest) >= overhead; {
		size := int64(binary.LittleEndian.Uint32(rest[4:]))
		if size > int64(len(rest)-overhead) {
			return nil
		}
		if string(rest[:4]) == kind {
			return rest[overhead : overhead+size]
		}
		rest = rest[min(int64(len(rest)), overhead+size+size%2):]
	}
	return nil
}

// countPages returns how many pages or frames a file has.
func countPages(content []byte) int {
	if animation := pngChunk(content, "acTL"); len(animation) >= 4 {
		return int(binary.BigEndian.Uint32(animation))
	}
	if bytes.HasPrefix(content, []byte("GIF8")) {
		return countGIFFrames(content)
	}
	return max(1, firstPage(content).countPages())
}

func countGIFFrames(content []byte) (frames int) {
	const extension, frame, screenSize, frameSize = 0x21, 0x2c, 13, 10
	paletteSize := func(flags byte) int { return int(flags>>7) * 3 << (flags&7 + 1) }
	if len(content) < screenSize {
		return 0
	}
	for at := screenSize + paletteSize(content[10]); at+frameSize < len(content); at++ {
		switch content[at] {
		case extension:
			at += 2
		case frame:
			frames++
			at += frameSize + paletteSize(content[at+frameSize-1]) + 1
		default:
			return frames
		}
		for at < len(content) && content[at] != 0 { // Blocks of data, each after its length.
			at += 1 + int(content[at])
		}
	}
	return frames
}
