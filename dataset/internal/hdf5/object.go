package hdf5

import (
	"bytes"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/limit"
)

// The types of message that are read.
const (
	messageSpace        = 0x01
	messageLinkInfo     = 0x02
	messageType         = 0x03
	messageFill         = 0x05
	messageLink         = 0x06
	messageExternal     = 0x07
	messageLayout       = 0x08
	messageFilters      = 0x0b
	messageAttribute    = 0x0c
	messageContinuation = 0x10
	messageSymbols      = 0x11
)

type message struct {
	kind     int
	isShared bool // Its data then says where the message is.
	data     []byte
}

// object is a group or a dataset.
type object struct {
	*file
	messages []message
}

// object reads a header of version 1, or of version 2, which starts with a mark.
func (f *file) object(address uint64) object {
	o, c := object{file: f}, f.at(address)
	isNew, prefix := c.has("OHDR"), 8
	var blocks [][]byte
	if isNew {
		flags := c.expect("OHDR\x02").int(1)
		prefix = 4 + flags&4/2 // With the order of creation, if that is tracked.
		c.skipIf(flags&0x20 != 0, 16).skipIf(flags&0x10 != 0, 4)
		blocks = append(blocks, c.bytes(c.int(1<<(flags&3))))
	} else {
		size := c.expect("\x01").skip(7).int(4)
		blocks = append(blocks, c.skip(4).bytes(size))
	}
	for ; len(blocks) > 0; blocks = blocks[1:] {
		for c = f.over(blocks[0]); len(c.rest) >= prefix; {
			head := f.over(c.bytes(prefix))
			m := message{kind: head.int(1)}
			size := head.skipIf(!isNew, 1).int(2)
			m.isShared, m.data = head.int(1)&2 != 0, c.bytes(size)
			if m.kind != messageContinuation {
				o.messages = append(o.messages, m)
			} else if where := f.over(m.data); isNew {
				blocks = append(blocks, f.at(where.address()).expect("OCHK").bytes(where.length()-8))
			} else {
				blocks = append(blocks, f.at(where.address()).bytes(where.length()))
			}
		}
	}
	return o
}

// first returns the object's first message of a type, or nil.
func (o object) first(kind int) *cursor {
	i := slices.IndexFunc(o.messages, func(m message) bool { return m.kind == kind })
	if i < 0 {
		return nil
	}
	c := o.over(o.messages[i].data)
	if !o.messages[i].isShared {
		return c
	}
	if version, place := c.int(1), c.int(1); version < 2 || version == 3 && place != 2 {
		refuse("its header has shared messages, which are not read")
	}
	owner := o.object(c.address()) // A named type.
	require(!slices.ContainsFunc(owner.messages, func(m message) bool { return m.isShared }))
	return owner.need(kind)
}

func (o object) need(kind int) *cursor {
	c := o.first(kind)
	require(c != nil)
	return c
}

// findAttribute returns the type, the shape and the value of an attribute in the object's header, or nil.
// Each may be padded with zeros.
func (o object) findAttribute(name string) (kind, space, value []byte) {
	for _, m := range o.messages {
		if m.kind != messageAttribute || m.isShared {
			continue
		}
		c := o.over(m.data)
		version := c.int(1)
		sizes := []int{c.skip(1).int(2), c.int(2), c.int(2)} // Of the name, the type and the shape.
		for i := 0; i < len(sizes) && version == 1; i++ {
			sizes[i] = (sizes[i] + 7) &^ 7
		}
		if untilZero(c.skipIf(version == 3, 1).bytes(sizes[0])) == name {
			kind = c.bytes(sizes[1])
			space = c.bytes(sizes[2])
			return kind, space, c.rest
		}
	}
	return nil, nil, nil
}

// attribute returns the bytes of an attribute's value, or nil.
func (o object) attribute(name string) []byte {
	_, _, value := o.findAttribute(name)
	return value
}

// arrayAttribute returns an attribute of numbers or strings, or nil if there is none of the name.
func (o object) arrayAttribute(name string) *array.Array {
	kind, space, value := o.findAttribute(name)
	if kind == nil {
		return nil
	}
	d := dataset{object: o}
	d.readShape(o.over(space))
	d.readType(o.over(kind))
	count, err := limit.Count(d.shape...)
	check(err)
	return d.decode(o.over(value).bytes(count * d.element.Size))
}

// textAttribute returns an attribute of strings, or else the empty string.
func (o object) textAttribute(name string) string {
	if a := o.arrayAttribute(name); a != nil {
		return strings.Join(a.Text(), "")
	}
	return ""
}

func untilZero(text []byte) string {
	text, _, _ = bytes.Cut(text, []byte{0})
	return string(text)
}

// link is a member of a group. Its address is undefined unless it is a hard link.
type link struct {
	name    string
	address uint64
}

// links returns a group's members by name: from a symbol table, from its header, or from a heap if there are many.
func (o object) links() (links []link) {
	if c := o.first(messageSymbols); c != nil {
		links = o.symbols(c.address(), c.address())
	}
	for _, m := range o.messages {
		if m.kind == messageLink {
			links = append(links, o.over(m.data).link())
		}
	}
	if c := o.first(messageLinkInfo); c != nil {
		if address := c.skipIf(c.skip(1).int(1)&1 != 0, 8).address(); address != undefined {
			heap := o.fractalHeap(address)
			o.records(c.address(), func(record *cursor) { links = append(links, heap.find(record.skip(4)).link()) })
		}
	}
	for i, l := range links {
		require(l.name != "")
		links[i].name = strings.ToValidUTF8(l.name, "?")
	}
	slices.SortFunc(links, func(a, b link) int { return strings.Compare(a.name, b.name) })
	return links
}

func (c *cursor) link() link {
	flags := c.expect("\x01").int(1)
	isHard := flags&8 == 0 || c.int(1) == 0
	c.skipIf(flags&4 != 0, 8).skipIf(flags&0x10 != 0, 1)
	l := link{string(c.bytes(c.int(1 << (flags & 3)))), undefined}
	if isHard {
		l.address = c.address()
	}
	return l
}

// symbols reads an old group: a tree of tables, whose names are in a heap.
func (f *file) symbols(tree, heap uint64) (links []link) {
	const maxName = 4096
	names := f.at(heap).expect("HEAP").skip(4 + 2*f.lengthSize).address()
	f.leaves(tree, f.lengthSize, func(_ *cursor, table uint64) {
		c := f.at(table).expect("SNOD").skip(2)
		for range c.int(2) {
			name := f.at(names).skip(c.int(f.offsetSize)).rest
			links = append(links, link{untilZero(name[:min(len(name), maxName)]), c.address()})
			c.skip(24)
		}
	})
	return links
}
