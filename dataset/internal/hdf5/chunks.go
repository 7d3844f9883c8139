package hdf5

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"io"
	"slices"

	"github.com/itdl-go/itdl/internal/format/limit"
)

// The filters that are read.
const (
	filterDeflate  = 1
	filterShuffle  = 2
	filterChecksum = 3
	filterLZF      = 32000
)

var otherFilters = map[int]string{
	4: "szip", 5: "n-bit", 6: "scale-offset", 307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32015: "Zstandard",
}

// chunks gathers the equal blocks in which a dataset is stored.
type chunks struct {
	dataset
	block   []int // The shape of one.
	size    int   // Its bytes, unfiltered.
	filters []int
	whole   []byte

	inflater io.ReadCloser
	buffers  [2][]byte
	work     int64 // The bytes of the chunks so far.
}

// chunk is where one is stored.
type chunk struct {
	address uint64
	size    int
	skipped uint64 // A bit for each filter that was not applied.
}

// readChunks fills whole from the chunks that the layout message c leads to.
func (d dataset) readChunks(c *cursor, version int, whole []byte) []byte {
	s := &chunks{dataset: d, whole: whole, filters: d.filters()}
	rank, flags, fieldSize, tree := len(d.shape), 0, 4, uint64(undefined)
	if version == 4 {
		flags = c.int(1)
	}
	require(rank > 0 && (version < 3 || c.int(1) == rank+1))
	if version == 4 {
		fieldSize = c.int(1)
	} else {
		tree = c.address()
	}
	for range rank {
		s.block = append(s.block, c.int(fieldSize))
	}
	count, err := limit.Count(s.block...)
	require(err == nil && count > 0 && c.int(fieldSize) == d.element.Size)
	s.size = count * d.element.Size
	if flags&1 != 0 {
		refuse("its last chunks are stored without the filters, which is not read")
	}
	if version == 4 {
		s.readIndex(c, flags)
	} else if tree != undefined {
		d.leaves(tree, 8+8*(rank+1), func(key *cursor, child uint64) {
			stored, corner := chunk{child, key.int(4), key.uint(4)}, make([]int, rank)
			for axis := range corner {
				corner[axis] = key.int(8)
			}
			s.place(stored, corner)
		})
	}
	return whole
}

func (d dataset) filters() (filters []int) {
	c := d.first(messageFilters)
	if c == nil {
		return nil
	}
	version, count := c.int(1), c.int(1)
	require(count <= 32)
	for c.skipIf(version == 1, 6); count > 0; count-- {
		filter, nameSize := c.int(2), 0
		if name, isKnown := otherFilters[filter]; isKnown {
			refuse(`it is packed with the %s filter, which is not read; save it with compression="gzip"`, name)
		} else if filter != filterLZF && (filter < filterDeflate || filter > filterChecksum) {
			refuse(`it is packed with filter %d, which is not read; save it with compression="gzip"`, filter)
		}
		if version == 1 || filter == filterLZF { // Only the library's own filters go without a name.
			nameSize = c.int(2)
		}
		values := c.skip(2).int(2)
		c.skip(nameSize+4*values).skipIf(version == 1 && values%2 == 1, 4)
		filters = append(filters, filter)
	}
	return filters
}

// place copies a chunk, whose first element is at corner, to where it lies within the dataset.
func (s *chunks) place(stored chunk, corner []int) {
	check(s.ctx.Err())
	for axis, at := range corner {
		if stored.address == undefined || at >= s.shape[axis] {
			return
		}
	}
	s.work += int64(s.size)
	check(limit.Expansion(int64(len(s.data)), s.work))
	var copyRuns func(axis int, to, from []byte)
	copyRuns = func(axis int, to, from []byte) {
		toStep, fromStep := len(to)/s.shape[axis], len(from)/s.block[axis]
		count := min(s.block[axis], s.shape[axis]-corner[axis])
		to = to[corner[axis]*toStep:]
		if axis == len(corner)-1 {
			copy(to, from[:count*fromStep])
			return
		}
		for i := range count {
			copyRuns(axis+1, to[i*toStep:][:toStep], from[i*fromStep:][:fromStep])
		}
	}
	copyRuns(0, s.whole, s.unfilter(stored))
}

// unfilter returns a chunk's elements, which are good until the next call.
func (s *chunks) unfilter(stored chunk) []byte {
	data := s.at(stored.address).bytes(stored.size)
	for i, filter := range slices.Backward(s.filters) {
		switch {
		case stored.skipped>>i&1 != 0:
		case filter == filterDeflate:
			data = s.inflate(data)
		case filter == filterLZF:
			data = s.unpackLZF(s.spare(), data)
		case filter == filterShuffle:
			data = s.unshuffle(data)
		default:
			end := len(data) - 4
			require(end >= 0 && fletcher32(data[:end]) == binary.LittleEndian.Uint32(data[end:]))
			data = data[:end]
		}
	}
	require(len(data) == s.size)
	return data
}

// spare returns the buffer that the last filter did not write to.
// It has room for a chunk and a checksum, and a byte more.
func (s *chunks) spare() []byte {
	s.buffers[0], s.buffers[1] = s.buffers[1], s.buffers[0]
	if s.buffers[0] == nil {
		s.reserve(int64(s.size))
		s.buffers[0] = make([]byte, s.size+5)
	}
	return s.buffers[0]
}

func (s *chunks) inflate(packed []byte) []byte {
	var err error
	if s.inflater == nil {
		s.inflater, err = zlib.NewReader(bytes.NewReader(packed))
	} else {
		err = s.inflater.(zlib.Resetter).Reset(bytes.NewReader(packed), nil)
	}
	plain, done := s.spare(), 0
	for n := 0; err == nil && done < len(plain); done += n {
		n, err = s.inflater.Read(plain[done:])
	}
	require(err == io.EOF) //nolint:errorlint // A reader returns io.EOF itself, once its checksum is right.
	return plain[:done]
}

// unshuffle undoes the order in which the first bytes of all elements come before their second bytes.
func (s *chunks) unshuffle(shuffled []byte) []byte {
	plain, step := s.spare(), s.element.Size
	require(len(shuffled) <= len(plain))
	count := len(shuffled) / step
	for k := range step {
		for i, b := range shuffled[k*count:][:count] {
			plain[i*step+k] = b
		}
	}
	copy(plain[count*step:], shuffled[count*step:])
	return plain[:len(shuffled)]
}

// fletcher32 sums big-endian words, and those sums, in ones' complement.
func fletcher32(data []byte) uint32 {
	var low, high uint32
	for word := range slices.Chunk(data, 2) {
		low += uint32(word[0]) << 8
		if len(word) == 2 {
			low += uint32(word[1])
		}
		low = low&0xffff + low>>16
		high += low
		high = high&0xffff + high>>16
	}
	return high<<16 | low
}
