package hdf5

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/memory"
)

// The classes of type that are read.
const (
	classInteger   = 0
	classFloat     = 1
	classString    = 3
	classReference = 7
	classEnum      = 8
	classVarying   = 9
)

var otherClasses = map[int]string{
	2: "times", 4: "bit fields", 5: "opaque data", 6: "records or complex numbers", classReference: "references",
	classVarying: "sequences of varying length", 10: "arrays as elements", 11: "complex numbers",
}

// dataset is an object's elements, by rows.
type dataset struct {
	object
	shape, most []int // most is the shape that it may grow to, with 0 for no limit.
	class       int
	element     array.Type
}

func (o object) dataset() dataset {
	d := dataset{object: o}
	d.readShape(o.need(messageSpace))
	d.readType(o.need(messageType))
	return d
}

func (d *dataset) readShape(c *cursor) {
	version, rank, flags := c.int(1), c.int(1), c.int(1)
	if isNull := c.int(1) == 2 && version > 1; isNull {
		d.shape = []int{0}
		return
	}
	require(rank <= 32)
	for c.skipIf(version == 1, 4); len(d.shape) < rank; {
		d.shape = append(d.shape, c.length())
	}
	d.most = slices.Clone(d.shape)
	for axis := 0; axis < rank && flags&1 != 0; axis++ {
		if most := c.orUndefined(d.lengthSize); most == undefined {
			d.most[axis] = 0
		} else {
			require(most >= uint64(d.shape[axis]))
			d.most[axis] = int(min(most, limit.Values))
		}
	}
}

func (d *dataset) readType(c *cursor) {
	d.class = c.int(1) & 15
	flags, size := c.int(3), c.int(4)
	require(size > 0 && size <= 1<<24)
	d.element = array.Type{Kind: array.Unsigned, Size: size, BigEndian: flags&1 != 0}
	switch {
	case d.class == classEnum: // As h5py writes booleans. The type of their numbers follows.
		require(len(c.rest) > 0 && c.rest[0]&15 == classInteger)
		d.readType(c)
	case d.class == classInteger, d.class == classFloat:
		offset, precision := c.int(2), c.int(2)
		if d.class == classFloat {
			d.element.Kind = array.Float
		} else if flags&8 != 0 {
			d.element.Kind = array.Signed
		}
		if offset != 0 || precision != 8*size ||
			d.class == classFloat && (flags&0x40 != 0 || c.skip(1).int(1) != map[int]int{2: 5, 4: 8, 8: 11}[size]) {
			refuse("its numbers of %d bits are no plain integers or IEEE floats; save it after .astype(float)",
				precision)
		}
	case d.class == classString, d.class == classVarying && flags&15 == 1, d.class == classReference && d.isMATLAB:
	default:
		require(otherClasses[d.class] != "")
		refuse("it holds %s, and only numbers and strings are read from HDF5", otherClasses[d.class])
	}
}

// variable returns the object as an array.
func (o object) variable() *array.Array {
	if o.isMATLAB {
		return o.matlab(false)
	}
	return o.dataset().array()
}

func (d dataset) array() *array.Array { return d.decode(d.bytes()) }

func (d dataset) decode(data []byte) *array.Array {
	if d.class == classInteger || d.class == classFloat {
		a, err := array.New(d.shape, array.RowMajor, d.element, data)
		check(err)
		return a
	}
	require(d.class != classReference)
	d.reserve(16 * int64(len(data)/d.element.Size))
	var text []string
	for element := range slices.Chunk(data, d.element.Size) {
		if d.class == classVarying {
			c := &cursor{d.file, element}
			if size := c.int(4); size > 0 {
				element = (&cursor{d.file, d.global(c.address(), c.uint(4))}).bytes(size)
				d.reserve(int64(size))
			}
		}
		text = append(text, strings.TrimRight(untilZero(element), " "))
		if !utf8.ValidString(text[len(text)-1]) {
			refuse("string %d is not UTF-8", len(text))
		}
	}
	return array.FromText(d.shape, array.RowMajor, text)
}

// reserve refuses to expand the file out of proportion, or beyond the memory.
func (f *file) reserve(bytes int64) {
	check(limit.Expansion(int64(len(f.data)), f.unpacked+bytes))
	check(memory.Check("unpacking it", bytes))
	f.unpacked += bytes
}

// bytes returns the elements. They are a part of the file unless they are in chunks.
func (d dataset) bytes() []byte {
	const compact, contiguous, chunked = 0, 1, 2
	count, err := limit.Count(d.shape...)
	check(err)
	if count == 0 {
		return nil
	}
	if d.first(messageExternal) != nil {
		refuse("its values are in external files, which are not read")
	}
	c, size := d.need(messageLayout), count*d.element.Size
	version, rank := c.int(1), 0
	if version < 3 {
		rank = c.int(1)
	}
	kind := c.int(1)
	c.skipIf(version < 3, 5)
	switch {
	case version > 4 || kind > chunked:
		refuse("it is a virtual dataset, or has a newer layout, which is not read")
	case kind == compact && version < 3:
		return c.skip(4*rank + 4).bytes(size)
	case kind == compact:
		return c.skip(2).bytes(size)
	case kind == contiguous:
		if address := c.address(); address != undefined {
			return d.at(address).bytes(size)
		}
		return d.filled(size)
	}
	return d.readChunks(c, version, d.filled(size))
}

// filled returns size bytes of the value of elements that were never written.
func (d dataset) filled(size int) []byte {
	d.reserve(int64(size))
	data := make([]byte, size)
	c := d.first(messageFill)
	if c == nil {
		return data
	}
	version := c.int(1)
	isSet := version == 3 && c.int(1)&0x20 != 0 || version < 3 && c.skip(2).int(1) != 0
	if isSet && c.int(4) == d.element.Size {
		for done := copy(data, c.bytes(d.element.Size)); done < size; {
			done += copy(data[done:], data[:done])
		}
	}
	return data
}
