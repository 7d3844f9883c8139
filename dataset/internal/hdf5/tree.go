package hdf5

import "math/bits"

// leaves walks a B-tree of version 1, and gives each child of its lowest nodes with the key before it.
func (f *file) leaves(address uint64, keySize int, visit func(key *cursor, child uint64)) {
	var walk func(address uint64, above int)
	walk = func(address uint64, above int) {
		c := f.at(address).expect("TREE").skip(1)
		level, count := c.int(1), c.int(2)
		require(level < above)
		for c.skip(2 * f.offsetSize); count > 0; count-- {
			if key, child := f.over(c.bytes(keySize)), c.address(); level == 0 {
				visit(key, child)
			} else {
				walk(child, level)
			}
		}
	}
	walk(address, 256)
}

// records walks a B-tree of version 2.
func (f *file) records(address uint64, visit func(record *cursor)) {
	const overhead = 10 // A node's mark, version, type and checksum.
	c := f.at(address).expect("BTHD").skip(2)
	nodeSize, recordSize, depth := c.int(4), c.int(2), c.int(2)
	require(recordSize > 0 && nodeSize > overhead && depth < 16)
	// A pointer to a child counts its records, and those under it, in as few bytes as the fullest nodes need.
	most := uint64((nodeSize - overhead) / recordSize)
	countSize, totalSizes := bytesFor(most), []int{0}
	for level := range depth {
		pointer := f.offsetSize + countSize + totalSizes[level]
		own := uint64(max(0, nodeSize-overhead-pointer) / (recordSize + pointer))
		most = (own+1)*most + own
		totalSizes = append(totalSizes, bytesFor(most))
	}
	var walk func(address uint64, count, level int)
	walk = func(address uint64, count, level int) {
		c := f.at(address).expect([]string{"BTLF", "BTIN"}[min(level, 1)]).skip(2)
		for range count {
			visit(f.over(c.bytes(recordSize)))
		}
		for i := 0; i <= count && level > 0; i++ {
			walk(c.address(), c.int(countSize), level-1)
			c.skip(totalSizes[level-1])
		}
	}
	if root := c.skip(2).address(); root != undefined {
		walk(root, c.int(2), depth)
	}
}

func bytesFor(most uint64) int { return max(1, (bits.Len64(most)+7)/8) }

// fractalHeap keeps objects in rows of blocks, whose size doubles from the third row on.
type fractalHeap struct {
	*file
	width, firstSize, largestSize int
	placeSize                     int // The bytes of an object's place in the heap.
	root                          uint64
	rows                          int
}

func (f *file) fractalHeap(address uint64) fractalHeap {
	c := f.at(address).expect("FRHP").skip(3)
	if c.int(2) > 0 {
		refuse("a group's names are compressed, which is not read")
	}
	c.skip(5 + 10*f.lengthSize + 2*f.offsetSize)
	return fractalHeap{f, c.int(2), c.length(), c.length(), (c.int(2) + 7) / 8, c.skip(2).address(), c.int(2)}
}

// find returns the object that an identifier names.
func (h fractalHeap) find(id *cursor) *cursor {
	require(id.int(1) == 0)
	place, block := id.int(h.placeSize), h.root
	if h.rows > 0 {
		c := h.at(h.root).expect("FHIB").skip(1 + h.offsetSize + h.placeSize)
		require(h.width > 0 && h.firstSize > 0)
		for i := 0; ; i++ {
			size := h.firstSize << max(0, i/h.width-1)
			if size > h.largestSize {
				refuse("a group has too many members to be read")
			}
			block = c.address()
			if place < size {
				break
			}
			place -= size
		}
	}
	require(h.at(block).has("FHDB"))
	return h.at(block).skip(place)
}

// global returns an object of the global heap, which holds strings of varying length.
func (f *file) global(collection, index uint64) []byte {
	if f.collections[collection] == nil {
		c := f.at(collection).expect("GCOL").skip(4)
		c = f.over(c.bytes(c.length() - 8 - f.lengthSize))
		objects := map[uint64][]byte{}
		for len(c.rest) >= 8+f.lengthSize && !c.has("\x00\x00") { // The object 0 is the free space.
			number, size := c.uint(2), c.skip(6).length()
			objects[number] = f.over(c.bytes((size + 7) &^ 7)).bytes(size)
		}
		f.collections[collection] = objects
	}
	return f.collections[collection][index]
}
