// Package hdf5 reads the numeric arrays and strings of an HDF5 file as h5py, AnnData and MATLAB's
// version 7.3 write them, and refuses other content by name. It follows The HDF Group's
// "HDF5 File Format Specification, version 3.0", and does not verify the checksums of metadata.
//
// A file is a graph of objects. Each has a header of messages, which make it a group of links or a dataset.
package hdf5

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/itdl-go/itdl/internal/format/array"
)

const signature = "\x89HDF\r\n\x1a\n"

// undefined is the address of what was never written.
const undefined = math.MaxUint64

var errDamaged = errors.New("the HDF5 file is cut short or damaged")

// Is reports whether content has HDF5's signature, at its start or after a user's block.
func Is(content []byte) bool { return start(content) >= 0 }

// IsMATLAB reports whether an HDF5 file is a MAT-file.
func IsMATLAB(content []byte) bool { return bytes.HasPrefix(content, []byte("MATLAB")) }

func start(content []byte) int {
	for at := 0; at < len(content); at = max(512, 2*at) {
		if bytes.HasPrefix(content[at:], []byte(signature)) {
			return at
		}
	}
	return -1
}

// file is an open file. Its methods panic with a failure, which try turns into an error.
type file struct {
	ctx                    context.Context
	data                   []byte // From the superblock, which addresses count from.
	offsetSize, lengthSize int
	isMATLAB               bool
	oldRules               bool
	steps                  int   // How many more may be taken, so that a cycle ends.
	unpacked               int64 // The bytes of all that was expanded.
	collections            map[uint64]map[uint64][]byte
}

type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func require(ok bool) {
	if !ok {
		check(errDamaged)
	}
}

// refuse names content that is valid, but not read.
func refuse(format string, values ...any) { check(fmt.Errorf(format, values...)) }

func (f *file) try(work func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			failed, ok := cause.(failure)
			if !ok {
				panic(cause)
			}
			err = failed.error
		}
	}()
	f.steps = 1024 + len(f.data)
	work()
	return nil
}

// Parse lists a file's datasets by their paths.
// A MAT-file's have MATLAB's order of axes, and a struct's fields are name.field.
// With oldRules, the members of AnnData's data frames are listed just as they are stored.
func Parse(ctx context.Context, content []byte, oldRules bool) (variables []array.Variable, err error) {
	f := &file{
		ctx:         ctx,
		data:        content[max(0, start(content)):],
		isMATLAB:    IsMATLAB(content),
		oldRules:    oldRules,
		collections: map[uint64]map[uint64][]byte{},
	}
	err = f.try(func() { variables = f.list("", f.root(), map[uint64]bool{}) })
	return variables, err
}

// root reads the superblock, and returns the address of the root group.
func (f *file) root() uint64 {
	c := f.at(0).expect(signature)
	version := c.int(1)
	if version > 3 {
		refuse("version %d of HDF5's superblock is not read", version)
	}
	if version < 2 {
		c.skip(4)
	}
	f.offsetSize, f.lengthSize = c.int(1), c.int(1)
	require(f.offsetSize >= 2 && f.offsetSize <= 8 && f.lengthSize >= 2 && f.lengthSize <= 8)
	if version < 2 {
		return c.skip(9 + 4*version + 5*f.offsetSize).address()
	}
	return c.skip(1 + 3*f.offsetSize).address()
}

// list returns the variables at an address. above holds the groups on the way there.
func (f *file) list(path string, address uint64, above map[uint64]bool) (variables []array.Variable) {
	const maxDepth, maxPath = 32, 4096
	o := f.object(address)
	if o.first(messageLayout) != nil || f.isMATLAB && o.attribute("MATLAB_sparse") != nil {
		return f.lazily(path, o.variable)
	}
	if o.attribute("pandas_type") != nil {
		refuse("it is a pandas HDFStore, whose blocks of columns are not read; " +
			"convert it with pandas.read_hdf('in.h5').to_csv('out.csv')")
	}
	if above[address] || len(above) == maxDepth || len(path) > maxPath {
		return nil
	}
	links := o.links()
	if load, parts := o.composite(links); load != nil {
		variables = f.lazily(cmp.Or(path, "X"), load)
		links = slices.DeleteFunc(links, func(l link) bool { return slices.Contains(parts, l.name) })
	}
	above[address] = true
	defer delete(above, address)
	separator := "/"
	if path == "" {
		separator = ""
	} else if f.isMATLAB {
		separator = "."
	}
	for _, l := range links {
		if l.address == undefined {
			variables = append(variables, array.Variable{
				Name: path + separator + l.name,
				Load: func() (*array.Array, error) {
					return nil, errors.New("it is a soft or external link, which is not followed; " +
						"name the dataset itself")
				},
			})
		} else if !f.isMATLAB || l.name[0] != '#' { // MATLAB keeps the content of cells in #refs#.
			variables = append(variables, f.list(path+separator+l.name, l.address, above)...)
		}
	}
	if index := o.indexName(); index != "" && !f.oldRules {
		return f.asFrame(path+separator, index, variables)
	}
	return variables
}

// lazily returns a variable that is read once, when it is first needed.
func (f *file) lazily(name string, load func() *array.Array) []array.Variable {
	return []array.Variable{{Name: name, Load: sync.OnceValues(func() (a *array.Array, err error) {
		err = f.try(func() { a = load() })
		return a, err
	})}}
}

// cursor reads little-endian fields in turn.
type cursor struct {
	*file
	rest []byte
}

func (f *file) at(address uint64) *cursor {
	require(address <= uint64(len(f.data)))
	return f.over(f.data[address:])
}

func (f *file) over(data []byte) *cursor {
	f.steps--
	require(f.steps > 0)
	return &cursor{f, data}
}

func (c *cursor) bytes(n int) []byte {
	require(n >= 0 && n <= len(c.rest))
	taken := c.rest[:n:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *cursor) skip(n int) *cursor { c.bytes(n); return c }

// skipIf skips an optional field.
func (c *cursor) skipIf(present bool, n int) *cursor {
	if present {
		c.skip(n)
	}
	return c
}

func (c *cursor) has(mark string) bool { return bytes.HasPrefix(c.rest, []byte(mark)) }

func (c *cursor) expect(mark string) *cursor {
	require(c.has(mark))
	return c.skip(len(mark))
}

// uint reads a field of n bytes.
func (c *cursor) uint(n int) (value uint64) {
	require(n <= 8)
	for i, b := range c.bytes(n) {
		value |= uint64(b) << (8 * i)
	}
	return value
}

// int reads a count or a size, which is small enough to multiply by another field's.
func (c *cursor) int(n int) int {
	value := c.uint(n)
	require(value <= min(1<<40, math.MaxInt))
	return int(value)
}

func (c *cursor) length() int { return c.int(c.lengthSize) }

func (c *cursor) address() uint64 { return c.orUndefined(c.offsetSize) }

// orUndefined reads a field of n bytes, in which all bits set mean undefined.
func (c *cursor) orUndefined(n int) uint64 {
	if value := c.uint(n); value != undefined>>(64-8*n) {
		return value
	}
	return undefined
}
