// Package unpack decompresses data in memory, and refuses bombs before it stores them.
package unpack

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/memory"
)

// Opener starts a decompressor on a source.
type Opener func(source io.Reader) (io.Reader, error)

// Zlib opens a zlib stream.
func Zlib(source io.Reader) (io.Reader, error) { return zlib.NewReader(source) }

func openGzip(source io.Reader) (io.Reader, error) {
	members := gzipMembers{source: bufio.NewReader(source)}
	var err error
	members.Reader, err = gzip.NewReader(members.source)
	return members, err
}

// gzipMembers reads one member after another, and skips the zeros with which tapes and block devices pad them.
type gzipMembers struct {
	*gzip.Reader
	source *bufio.Reader
}

func (g gzipMembers) Read(p []byte) (int, error) {
	g.Multistream(false)
	n, err := g.Reader.Read(p)
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	for next := byte(0); next == 0; {
		next, err = g.source.ReadByte()
		if err != nil {
			return n, err
		}
	}
	_ = g.source.UnreadByte()
	return n, g.Reset(g.source)
}

func openBzip2(source io.Reader) (io.Reader, error) { return bzip2.NewReader(source), nil }

const (
	blockSize = 1 << 18
	// Data that expands by more than usualRatio is measured before it is kept.
	usualRatio = 32
	maxLayers  = 3
)

// File removes any gzip and bzip2 layers from content, and names the outer one.
func File(ctx context.Context, content []byte) (plain []byte, method string, err error) {
	size := int64(len(content))
	for layer := 0; ; layer++ {
		name, open, hint := identify(content)
		if open == nil {
			return content, method, nil
		}
		if layer == maxLayers {
			return nil, "", fmt.Errorf("it is compressed more than %d times over", maxLayers)
		}
		if layer == 0 {
			method = name
		}
		content, err = expand(ctx, content, open, hint, size)
		if err != nil {
			return nil, "", fmt.Errorf("%s: %w", name, err)
		}
	}
}

// identify returns content's compression, if any, and the size that it claims to expand to.
func identify(content []byte) (name string, open Opener, hint int64) {
	switch {
	case len(content) >= 4 && string(content[:3]) == "\x1f\x8b\x08":
		return "gzip", openGzip, int64(binary.LittleEndian.Uint32(content[len(content)-4:]))
	case len(content) >= 10 && string(content[:3]) == "BZh" &&
		(string(content[4:10]) == "1AY&SY" || string(content[4:10]) == "\x17rE8P\x90"):
		return "bzip2", openBzip2, 0
	}
	return "", nil, 0
}

// Bytes decompresses packed, which is expected to give about hint bytes.
func Bytes(ctx context.Context, packed []byte, open Opener, hint int64) ([]byte, error) {
	return expand(ctx, packed, open, hint, int64(len(packed)))
}

// expand judges the expansion against origin, the size before any layer was removed.
func expand(ctx context.Context, packed []byte, open Opener, hint, origin int64) ([]byte, error) {
	if hint > usualRatio*origin || hint < 0 || memory.Check("", hint) != nil {
		hint = 0
	}
	plain, size, err := pass(ctx, packed, open, make([]byte, 0, hint), origin)
	if err != nil || size == int64(len(plain)) {
		return plain, err
	}
	if err := memory.Check("unpacking it", size); err != nil {
		return nil, err
	}
	plain, _, err = pass(ctx, packed, open, make([]byte, 0, size), origin)
	return plain, err
}

// pass decompresses packed once.
// It appends to plain while that has room, or can grow and the ratio is usual, and from then on only counts.
func pass(ctx context.Context, packed []byte, open Opener, plain []byte, origin int64) ([]byte, int64, error) {
	source := bytes.NewReader(packed)
	reader, err := open(source)
	if err != nil {
		return nil, 0, damaged(err)
	}
	block := make([]byte, min(blockSize, 1024+usualRatio*len(packed)))
	for size := int64(0); ctx.Err() == nil; {
		n, err := reader.Read(block)
		consumed, isWhole := min(origin, int64(len(packed)-source.Len())), size == int64(len(plain))
		// Growing leaves several times the size behind, in pieces too small to use again.
		size += int64(n)
		if isWhole && (size <= int64(cap(plain)) ||
			size <= 4*blockSize+usualRatio*consumed && memory.Check("", 16*size) == nil) {
			plain = append(plain, block[:n]...)
		}
		if bomb := limit.Expansion(consumed, size); bomb != nil {
			return nil, 0, bomb
		}
		if errors.Is(err, io.EOF) {
			return plain, size, nil
		}
		if err != nil {
			return nil, 0, damaged(err)
		}
	}
	return nil, 0, ctx.Err()
}

func damaged(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return errors.New("the compressed data is cut short")
	}
	return fmt.Errorf("the compressed data is damaged: %w", err)
}
