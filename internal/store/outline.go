package store

import (
	"bytes"
	"errors"
	"strconv"
)

// Part is an object or an array within a JSON text.
type Part struct {
	// Key is its key in an object, with the quotes, or its index in an array.
	Key  string
	Text []byte
	// Parts are the objects and arrays that it holds.
	Parts []Part

	start int // Its place in its parent's Text.
}

var errOutline = errors.New("its JSON is malformed")

// Outline finds the parts of a JSON text, and checks little else. Unlike a decoder, it passes over a matrix at once.
func Outline(text []byte) (Part, error) { return outline(text, 0) }

// outline reads the object or array that text starts with.
func outline(text []byte, depth int) (Part, error) {
	const maxDepth = 1000
	if len(text) == 0 || depth > maxDepth {
		return Part{}, errOutline
	}
	var part Part
	var key []byte
	index := 0
	for at := 1; at < len(text); at++ {
		switch text[at] {
		case '"':
			key = quoted(text[at:])
			at += len(key) - 1
		case ',':
			index++
		case '{', '[':
			inner, err := outline(text[at:], depth+1)
			if err != nil {
				return Part{}, err
			}
			inner.start = at
			inner.Key = strconv.Itoa(index)
			if text[0] == '{' {
				inner.Key = string(key)
			}
			part.Parts = append(part.Parts, inner)
			at += len(inner.Text) - 1
		case '}', ']':
			part.Text = text[:at+1]
			return part, nil
		}
	}
	return Part{}, errOutline
}

// quoted returns the string that text starts with, in its quotes, or all the text if it never ends.
func quoted(text []byte) []byte {
	for end := 1; ; {
		next := bytes.IndexByte(text[end:], '"')
		if next < 0 {
			return text
		}
		end += next + 1
		backslashes := end - 1 - len(bytes.TrimRight(text[:end-1], `\`))
		if backslashes%2 == 0 {
			return text[:end]
		}
	}
}
