package parquet

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/memory"
)

var errPage = errors.New("a page does not have the size that it claims")

// budget counts the bytes that a file expands to.
type budget struct {
	packed, unpacked int64
	checked          int64 // The size at which the memory was last looked at.
}

func (b *budget) spend(bytes int64) error {
	const step = 16 << 20
	b.unpacked += bytes
	if err := limit.Expansion(b.packed, b.unpacked); err != nil {
		return err
	}
	if b.unpacked-b.checked < step {
		return nil
	}
	growth := b.unpacked - b.checked
	b.checked = b.unpacked
	return memory.Check("unpacking it", growth)
}

// checkSizes reads the header of every page, since parquet-go takes the memory that one claims.
// It returns the number of rows.
func checkSizes(content []byte, metadata *format.FileMetaData, leaves []*leaf, b *budget) (int, error) {
	var rows, unpacked int64
	for _, group := range metadata.RowGroups {
		if group.NumRows < 0 || group.NumRows > limit.Values || len(group.Columns) != len(leaves) {
			return 0, damaged(errRows)
		}
		rows += group.NumRows
		for j := 0; j < len(leaves) && group.NumRows > 0; j++ {
			pages, err := pagesOf(content, &group.Columns[j].MetaData)
			if err != nil {
				return 0, damaged(err)
			}
			leaves[j].pages = append(leaves[j].pages, pages...)
			values, size := measure(pages)
			if values < group.NumRows {
				return 0, damaged(errRows)
			}
			unpacked += max(size, 8*values)
			if err := limit.Expansion(b.packed, unpacked); err != nil {
				return 0, err
			}
			leaves[j].count += int(values)
		}
	}
	if rows == 0 || len(leaves) == 0 {
		return 0, errors.New("it is a Parquet file without rows")
	}
	return int(rows), b.spend(unpacked)
}

// measure adds up what pages claim: their values, and their bytes when unpacked.
func measure(pages []page) (values, size int64) {
	for _, p := range pages {
		values += int64(p.count())
		size += max(int64(p.header.UncompressedPageSize), 8*int64(p.header.DictionaryPageHeader.V.NumValues))
	}
	return values, size
}

// pagesOf returns those of a column in a row group.
func pagesOf(content []byte, chunk *format.ColumnMetaData) ([]page, error) {
	start := chunk.DataPageOffset
	if chunk.DictionaryPageOffset > 0 {
		start = min(start, chunk.DictionaryPageOffset)
	}
	if start < 0 || chunk.TotalCompressedSize < 0 || chunk.TotalCompressedSize > int64(len(content))-start {
		return nil, errors.New("a column lies outside the file")
	}
	codec := parquet.LookupCompressionCodec(chunk.Codec)
	for _, bounded := range boundedCodecs() {
		if bounded.CompressionCodec() == chunk.Codec {
			codec = bounded
		}
	}
	var pages []page
	var protocol thrift.CompactProtocol
	for rest := content[start:][:chunk.TotalCompressedSize]; len(rest) > 0; {
		p := page{codec: codec}
		reader := protocol.NewReaderFromBytes(rest)
		if err := thrift.NewDecoder(reader).Decode(&p.header); err != nil {
			return nil, err
		}
		rest = rest[reader.BytesRead():]
		size := int(p.header.CompressedPageSize)
		entries := int(p.header.DictionaryPageHeader.V.NumValues)
		if min(size, entries, p.count(), int(p.header.UncompressedPageSize)) < 0 || size > len(rest) {
			return nil, errPage
		}
		p.packed, rest = rest[:size], rest[size:]
		pages = append(pages, p)
	}
	return pages, nil
}

// boundedCodecs stop at the size that a page claims, where parquet-go's go on. LZ4 cannot expand out of proportion.
func boundedCodecs() []compress.Codec {
	codecs := []compress.Codec{
		boundedSnappy{&parquet.Snappy},
		boundedStream{&parquet.Gzip, func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
		boundedStream{&parquet.Brotli, func(r io.Reader) (io.Reader, error) { return brotli.NewReader(r), nil }},
		// Without concurrency it starts no goroutine, and so need not be closed.
		boundedStream{&parquet.Zstd, func(r io.Reader) (io.Reader, error) {
			return zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
		}},
		&parquet.Lz4Raw,
	}
	for i, codec := range codecs {
		codecs[i] = orEmpty{codec}
	}
	return codecs
}

// orEmpty accepts a page whose values are all null, for which Arrow stores no bytes at all.
type orEmpty struct{ compress.Codec }

func (c orEmpty) Decode(page, packed []byte) ([]byte, error) {
	if len(packed) == 0 {
		return page[:0], nil
	}
	return c.Codec.Decode(page, packed)
}

type boundedSnappy struct{ compress.Codec }

func (s boundedSnappy) Decode(page, packed []byte) ([]byte, error) {
	if size, _ := binary.Uvarint(packed); size > uint64(cap(page)) {
		return nil, errPage
	}
	return s.Codec.Decode(page, packed)
}

type boundedStream struct {
	compress.Codec
	open func(io.Reader) (io.Reader, error)
}

func (s boundedStream) Decode(page, packed []byte) ([]byte, error) {
	stream, err := s.open(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	plain := bytes.NewBuffer(page[:0])
	if _, err := plain.ReadFrom(io.LimitReader(stream, int64(cap(page))+1)); err != nil {
		return nil, err
	}
	if plain.Len() > cap(page) {
		return nil, errPage
	}
	return append(page[:0], plain.Bytes()...), nil
}
