package images

import (
	"errors"
	"fmt"
)

var errNetpbm = errors.New("the PGM, PPM or PBM image is cut short or damaged")

// decodeNetpbm decodes P1 to P6: bitmaps, greys and colours, first as text and then as bytes.
func decodeNetpbm(buffer []float64, content []byte, inColor bool) (Picture, error) {
	kind := int(content[1] - '1')
	isText, isBitmap, channels := kind < 3, kind%3 == 0, 1
	if kind%3 == 2 {
		channels = 3
	}
	s := scanner{rest: content[2:]}
	width, height, white := s.number(9), s.number(9), 1
	if !isBitmap {
		white = s.number(9)
	}
	if s.failed || white < 1 || white > 0xffff {
		return Picture{}, errNetpbm
	}
	if err := checkSize(width, height, len(content)); err != nil {
		return Picture{}, err
	}
	size, sample := width*height*channels, func(int) int { return s.number(9) }
	switch {
	case isText && isBitmap:
		sample = func(int) int { return 1 - s.number(1) }
	case isText:
	case isBitmap:
		stride := (width + 7) / 8
		size = stride * height
		sample = func(i int) int { return int(^s.rest[i/width*stride+i%width/8] >> (7 - i%width%8) & 1) }
	case white > 0xff:
		size, sample = 2*size, func(i int) int { return int(s.rest[2*i])<<8 | int(s.rest[2*i+1]) }
	default:
		sample = func(i int) int { return int(s.rest[i]) }
	}
	if !isText {
		s.endHeader(size)
	}
	if len(s.rest) < size {
		return Picture{}, fmt.Errorf("the header claims %dx%d pixels, but only %d bytes follow",
			width, height, len(s.rest))
	}
	picture := newPicture(buffer, width, height, inColor)
	if content[1] == '5' && white == 0xff && !s.failed {
		picture.fillBytes(s.rest, width)
		return picture, nil
	}
	full := float64(white)
	for i := range picture.Pixels {
		r := float64(sample(i * channels))
		g, b := r, r
		if channels == 3 {
			g = float64(sample(3*i + 1))
			b = float64(sample(3*i + 2))
		}
		if s.failed || min(r, g, b) < 0 || max(r, g, b) > full {
			return Picture{}, errNetpbm
		}
		picture.Pixels[i] = Luma(r, g, b) / full
		picture.setColor(i, r/full, g/full, b/full)
	}
	return picture, nil
}

// scanner reads decimal numbers between spaces and comments.
type scanner struct {
	rest   []byte
	failed bool
}

func (s *scanner) number(maxDigits int) int {
	for inComment := false; len(s.rest) > 0; s.rest = s.rest[1:] {
		c := s.rest[0]
		inComment = c == '#' || inComment && c != '\n' && c != '\r'
		if !inComment && c > ' ' {
			break
		}
	}
	value, digits := 0, 0
	for ; digits < min(maxDigits, len(s.rest)) && s.rest[digits]-'0' <= 9; digits++ {
		value = 10*value + int(s.rest[digits]-'0')
	}
	s.rest, s.failed = s.rest[digits:], s.failed || digits == 0
	return value
}

// endHeader skips the one space before size bytes of pixels, or the CR LF that Windows programs write there.
func (s *scanner) endHeader(size int) {
	if len(s.rest) == size+2 && string(s.rest[:2]) == "\r\n" {
		s.rest = s.rest[1:]
	}
	s.failed = len(s.rest) == 0 || s.rest[0] > ' '
	if !s.failed {
		s.rest = s.rest[1:]
	}
}
