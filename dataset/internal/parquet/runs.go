package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/format"
)

// parquet-go takes memory for as many values as a run or a block of deltas claims, so one bad byte can cost
// gigabytes. This file holds those claims to their page's count. Other damage is left for parquet-go to name.

var errRuns = errors.New("a page has more values than it claims")

// padding is what a writer may add to a page's last run.
const padding = 1 << 12

// oldDictionary is PLAIN_DICTIONARY, which the format deprecates but many files have.
const oldDictionary format.Encoding = 2

// page is a stored page of a column.
type page struct {
	header format.PageHeader
	packed []byte
	codec  compress.Codec
}

func (p page) count() int {
	return int(max(p.header.DataPageHeader.V.NumValues, p.header.DataPageHeaderV2.V.NumValues))
}

func (p page) unpack(packed []byte) ([]byte, error) {
	return p.codec.Decode(make([]byte, p.header.UncompressedPageSize), packed)
}

// checkRuns checks a page's levels and values.
func (p page) checkRuns(column *parquet.Column) error {
	widths := [2]int{bits.Len(uint(column.MaxRepetitionLevel())), bits.Len(uint(column.MaxDefinitionLevel()))}
	switch p.header.Type {
	case format.DataPage:
		return p.checkVersion1(widths, column.Type().Kind())
	case format.DataPageV2:
		return p.checkVersion2(widths, column.Type().Kind())
	case format.DictionaryPage:
		if encoding := p.header.DictionaryPageHeader.V.Encoding; encoding != format.Plain && encoding != oldDictionary {
			return errors.New("a dictionary is not stored plainly")
		}
	}
	return nil
}

// checkVersion1 reads levels that are packed with the values, each after its length.
func (p page) checkVersion1(widths [2]int, kind parquet.Kind) error {
	plain, err := p.unpack(p.packed)
	if err != nil {
		return err
	}
	header := p.header.DataPageHeader.V
	data := bytes.NewBuffer(plain)
	for i, encoding := range [2]format.Encoding{header.RepetitionLevelEncoding, header.DefinitionLevelEncoding} {
		if widths[i] == 0 {
			continue
		}
		if levels := nextSized(data); encoding == format.RLE && !p.holdsRuns(levels, widths[i]) {
			return errRuns
		}
	}
	return p.checkValues(data, header.Encoding, kind)
}

// checkVersion2 reads levels that are not packed, and whose lengths are in the header.
func (p page) checkVersion2(widths [2]int, kind parquet.Kind) error {
	header := p.header.DataPageHeaderV2.V
	data := bytes.NewBuffer(p.packed)
	for i, length := range [2]int32{header.RepetitionLevelsByteLength, header.DefinitionLevelsByteLength} {
		if levels := data.Next(max(0, int(length))); widths[i] > 0 && !p.holdsRuns(levels, widths[i]) {
			return errRuns
		}
	}
	if header.NumNulls < 0 {
		return errRuns
	}
	if !header.IsCompressed.Valid || header.IsCompressed.V {
		plain, err := p.unpack(data.Bytes())
		if err != nil {
			return err
		}
		data = bytes.NewBuffer(plain)
	}
	return p.checkValues(data, header.Encoding, kind)
}

func (p page) checkValues(data *bytes.Buffer, encoding format.Encoding, kind parquet.Kind) error {
	holds := true
	switch encoding {
	case oldDictionary, format.RLEDictionary:
		width, _ := data.ReadByte()
		holds = p.holdsRuns(data.Bytes(), int(width))
	case format.RLE:
		holds = kind == parquet.Boolean && p.holdsRuns(nextSized(data), 1)
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray:
		holds = p.holdsDeltas(data)
	case format.DeltaByteArray:
		holdsPrefixes := p.holdsDeltas(data)
		holds = holdsPrefixes && p.holdsDeltas(data)
	}
	if !holds {
		return errRuns
	}
	return nil
}

// nextSized returns the bytes that follow a length of four bytes.
func nextSized(data *bytes.Buffer) []byte {
	var length [4]byte
	_, _ = data.Read(length[:]) // If it is cut short, nothing follows.
	return data.Next(int(binary.LittleEndian.Uint32(length[:]) &^ (1 << 31)))
}

// holdsRuns reports whether the page has room for runs of values of so many bits. A run starts with twice its count,
// and then has one value; or with 1 more than twice its groups of eight values, and then has them all.
func (p page) holdsRuns(runs []byte, width int) bool {
	room := uint64(p.count()) + padding
	for data := bytes.NewBuffer(runs); data.Len() > 0; {
		header, _ := binary.ReadUvarint(data)
		count := min(header>>1, room+1)
		size := (width + 7) / 8
		if header&1 == 1 {
			size = int(count) * width
			count *= 8
		}
		if count > room {
			return false
		}
		if count > 0 {
			data.Next(size)
		}
		room -= count
	}
	return true
}

// holdsDeltas reports whether the page has room for a sequence of deltas, and moves past it. After the first value
// come blocks, each with its least delta, the bit widths of its miniblocks, and the miniblocks that are needed.
func (p page) holdsDeltas(data *bytes.Buffer) bool {
	const largestBlock = 1 << 16
	var header [4]uint64
	for i := range header {
		header[i], _ = binary.ReadUvarint(data)
	}
	blockSize, miniblocks, count := header[0], header[1], header[2]
	if count > uint64(p.count()) || blockSize > largestBlock || miniblocks > blockSize {
		return false
	}
	for left := int(count) - 1; left > 0 && miniblocks > 0; {
		if _, err := binary.ReadUvarint(data); errors.Is(err, io.EOF) {
			break
		}
		for _, width := range data.Next(int(miniblocks)) {
			if left > 0 {
				data.Next(int(blockSize/miniblocks) * int(width) / 8)
				left -= int(blockSize / miniblocks)
			}
		}
	}
	return true
}
