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

// checkSizes reads the header of every page, since parquet-go takes the memory that one claims. It returns the number of rows.
func checkSizes(content []byte, metadata *format.FileMetaData, leaves []*leaf, b *budget) (int, error) {
	var rows, unpacked int64
	for _, group := range metadata.RowGroups {
		if group.NumRows < 0 || group.NumRows > limit.Values || len(group.Columns) != len(leaves) {
			return 0, damaged(errRows)
		}
		rows += group.NumRows
		for j := 0; j < len(leaves) && group.NumRows > 0; j++ {
			values, size, err := measureChunk(content, &group.Columns[j].MetaData)
			if err != nil {
				return 0, damaged(err)
			}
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

// measureChunk adds up what the pages of a column in a row group claim: their values, and their bytes when unpacked.
func measureChunk(content []byte, chunk *format.ColumnMetaData) (values, size int64, err error) {
	start := chunk.DataPageOffset
	if chunk.DictionaryPageOffset > 0 {
		start = min(start, chunk.DictionaryPageOffset)
	}
	if start < 0 || chunk.TotalCompressedSize < 0 || chunk.TotalCompressedSize > int64(len(content))-start {
		return 0, 0, errors.New("a column lies outside the file")
	}
	var protocol thrift.CompactProtocol
	for pages := content[start:][:chunk.TotalCompressedSize]; len(pages) > 0; {
		var header format.PageHeader
		reader := protocol.NewReaderFromBytes(pages)
		if err := thrift.NewDecoder(reader).Decode(&header); err != nil {
			return 0, 0, err
		}
		pages = pages[reader.BytesRead():]
		count := max(header.DataPageHeader.V.NumValues, header.DataPageHeaderV2.V.NumValues)
		entries := header.DictionaryPageHeader.V.NumValues
		if min(header.CompressedPageSize, header.UncompressedPageSize, count, entries) < 0 || int(header.CompressedPageSize) > len(pages) {
			return 0, 0, errPage
		}
		pages = pages[header.CompressedPageSize:]
		values += int64(count)
		size += max(int64(header.UncompressedPageSize), 8*int64(entries))
	}
	return values, size, nil
}

// boundedCodecs stop at the size that a page claims, where parquet-go's go on. LZ4 cannot expand out of proportion.
func boundedCodecs() []compress.Codec {
	return []compress.Codec{
		boundedSnappy{&parquet.Snappy},
		boundedStream{&parquet.Gzip, func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
		boundedStream{&parquet.Brotli, func(r io.Reader) (io.Reader, error) { return brotli.NewReader(r), nil }},
		// Without concurrency it starts no goroutine, and so need not be closed.
		boundedStream{&parquet.Zstd, func(r io.Reader) (io.Reader, error) { return zstd.NewReader(r, zstd.WithDecoderConcurrency(1)) }},
	}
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
