package hdf5

import (
	"math/bits"
	"slices"

	"github.com/itdl-go/itdl/internal/format/limit"
)

// readIndex places the chunks of a layout of version 4, whose index depends on how the dataset may grow.
func (s *chunks) readIndex(c *cursor, flags int) {
	const single, implicit, fixedArray, extensibleArray, tree = 1, 2, 3, 4, 5
	kind := c.int(1)
	stored := chunk{size: s.size}
	if kind == single && flags&2 != 0 {
		stored.size, stored.skipped = c.length(), c.uint(4)
	}
	stored.address = c.skip(map[int]int{fixedArray: 1, extensibleArray: 5, tree: 6}[kind]).address()
	switch {
	case stored.address == undefined:
	case kind == single:
		s.place(stored, make([]int, len(s.shape)))
	case kind == implicit:
		count, err := limit.Count(s.grid()...)
		require(err == nil && count <= len(s.data)/s.size)
		for i := range count {
			s.place(chunk{stored.address + uint64(i*s.size), s.size, 0}, s.corner(i))
		}
	case kind == fixedArray:
		s.readFixedArray(s.at(stored.address))
	case kind == extensibleArray:
		s.readExtensibleArray(s.at(stored.address))
	default:
		require(kind == tree)
		s.records(stored.address, func(record *cursor) {
			stored, corner := s.entry(record, len(record.rest)-8*len(s.shape)), slices.Clone(s.block)
			for axis := range corner {
				corner[axis] *= min(record.int(8), s.shape[axis])
			}
			s.place(stored, corner)
		})
	}
}

// grid returns how many chunks there can be along each axis.
func (s *chunks) grid() (counts []int) {
	for axis, size := range s.block {
		counts = append(counts, (max(s.most[axis], s.shape[axis])+size-1)/size)
	}
	return counts
}

// corner returns where the chunk of a number starts. They are numbered by rows, but an unlimited axis varies slowest.
func (s *chunks) corner(number int) []int {
	corner, slowest := make([]int, len(s.shape)), max(0, slices.Index(s.most, 0))
	for axis, count := range slices.Backward(s.grid()) {
		if axis != slowest {
			corner[axis], number = number%count*s.block[axis], number/count
		}
	}
	corner[slowest] = min(number, s.shape[slowest]) * s.block[slowest]
	return corner
}

// entry reads an index's entry of size bytes: an address, and with filters the stored size and the mask.
func (s *chunks) entry(c *cursor, size int) chunk {
	if len(s.filters) == 0 {
		require(size == s.offsetSize)
		return chunk{c.address(), s.size, 0}
	}
	return chunk{c.address(), c.int(size - s.offsetSize - 4), c.uint(4)}
}

// placeEntries places the chunks of count entries, which are numbered from first.
func (s *chunks) placeEntries(c *cursor, first, count, size int) {
	for i := range count {
		s.steps--
		require(s.steps > 0)
		s.place(s.entry(c, size), s.corner(first+i))
	}
}

// placePages is placeEntries for entries in pages, each with a checksum.
// A bit of used, from firstBit on, says that a page was written.
func (s *chunks) placePages(c *cursor, first, count, size, pageSize int, used []byte, firstBit int) {
	require(firstBit+(count-1)/pageSize < 8*len(used))
	for page := 0; page*pageSize < count; page++ {
		if bit := firstBit + page; used[bit/8]&(0x80>>(bit%8)) != 0 {
			s.placeEntries(s.over(c.rest).skip(page*(pageSize*size+4)), first+page*pageSize,
				min(pageSize, count-page*pageSize), size)
		}
	}
}

func (s *chunks) readFixedArray(c *cursor) {
	size, pageBits, count, address := c.expect("FAHD").skip(2).int(1), c.int(1), c.length(), c.address()
	require(pageBits < 30)
	if address == undefined {
		return
	}
	c = s.at(address).expect("FADB").skip(2 + s.offsetSize)
	if pageSize := 1 << pageBits; count > pageSize {
		used := c.bytes(((count+pageSize-1)/pageSize + 7) / 8)
		s.placePages(c.skip(4), 0, count, size, pageSize, used, 0)
	} else {
		s.placeEntries(c, 0, count, size)
	}
}

// readExtensibleArray reads the first entries from the index block, and the rest from levels of data blocks,
// whose number and size double in turn.
// The index block points to those of the first levels, and to a block of pointers for each other.
func (s *chunks) readExtensibleArray(c *cursor) {
	size, countBits, first := c.expect("EAHD").skip(2).int(1), c.int(1), c.int(1)
	smallest, fewestPointers, pageBits := c.int(1), c.int(1), c.int(1)
	total, address := c.skip(4*s.lengthSize).length(), c.skip(s.lengthSize).address()
	require(pageBits < 30 && smallest > 0)
	if address == undefined {
		return
	}
	index := s.at(address).expect("EAIB").skip(2 + s.offsetSize)
	s.placeEntries(index, 0, first, size)
	prefix, pageSize := 2+s.offsetSize+(countBits+7)/8, 1<<pageBits
	for level := 0; first < total; level++ {
		blocks, count := 1<<(level/2), smallest<<((level+1)/2)
		pointers, pages, used := index, count/pageSize, []byte(nil)
		if level >= 2*bits.TrailingZeros(uint(fewestPointers)) {
			address = index.address()
			if address == undefined {
				first += blocks * count
				continue
			}
			pointers = s.at(address).expect("EASB").skip(prefix)
			if pages > 1 {
				used = pointers.bytes(blocks * ((pages + 7) / 8))
			}
		}
		for block := range blocks {
			address = pointers.address()
			if address != undefined && pages > 1 {
				s.placePages(s.at(address).expect("EADB").skip(prefix+4), first, count, size, pageSize,
					used, block*pages)
			} else if address != undefined {
				s.placeEntries(s.at(address).expect("EADB").skip(prefix), first, count, size)
			}
			first += count
		}
	}
}
