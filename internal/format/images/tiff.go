package images

import (
	"encoding/binary"
	"slices"
)

// The TIFF tags that are read here. EXIF data is laid out as a TIFF file is.
const (
	tagSubfileType         = 254
	tagBitsPerSample       = 258
	tagCompression         = 259
	tagPhotometric         = 262
	tagFillOrder           = 266
	tagOrientation         = 274
	tagSamplesPerPixel     = 277
	tagPlanarConfiguration = 284
	tagSampleFormat        = 339
)

const tiffEntrySize = 12

// tiffPage is one directory of a TIFF structure. The zero value has no tags.
type tiffPage struct {
	content []byte
	order   binary.ByteOrder
	entries []byte
	next    uint32 // The place of the next page, or 0.
}

// firstPage has no tags if content is no TIFF structure.
func firstPage(content []byte) tiffPage {
	header := tiffPage{content: content}
	switch {
	case len(content) < 8:
		return tiffPage{}
	case string(content[:4]) == "II*\x00":
		header.order = binary.LittleEndian
	case string(content[:4]) == "MM\x00*":
		header.order = binary.BigEndian
	default:
		return tiffPage{}
	}
	header.next = header.order.Uint32(content[4:])
	return header.nextPage()
}

func (p tiffPage) nextPage() tiffPage {
	if p.next == 0 || int64(p.next)+2 > int64(len(p.content)) {
		return tiffPage{}
	}
	rest := p.content[p.next+2:]
	count := min(int(p.order.Uint16(p.content[p.next:])), len(rest)/tiffEntrySize)
	page := tiffPage{content: p.content, order: p.order, entries: rest[:count*tiffEntrySize]}
	if link := rest[len(page.entries):]; len(link) >= 4 {
		page.next = p.order.Uint32(link)
	}
	return page
}

// tag returns the first integer of a tag. It is 0 if that is absent or damaged.
func (p tiffPage) tag(id uint16) uint32 {
	const typeShort = 3
	for entry := range slices.Chunk(p.entries, tiffEntrySize) {
		if p.order.Uint16(entry) != id {
			continue
		}
		value := p.order.Uint32(entry[8:])
		switch {
		case p.order.Uint16(entry[2:]) != typeShort:
			return value
		case p.order.Uint32(entry[4:]) <= 2:
			return uint32(p.order.Uint16(entry[8:]))
		case int64(value)+2 <= int64(len(p.content)): // More than two lie elsewhere.
			return uint32(p.order.Uint16(p.content[value:]))
		}
	}
	return 0
}

func (p tiffPage) isFax() bool {
	const group3, group4 = 3, 4
	return p.tag(tagCompression) == group3 || p.tag(tagCompression) == group4
}

// decodesInverted reports whether the page is a fax in which 0 is black. The decoder takes it for white.
func (p tiffPage) decodesInverted() bool {
	const blackIsZero = 1
	return p.isFax() && p.tag(tagPhotometric) == blackIsZero
}

// countPages leaves out thumbnails and masks.
func (p tiffPage) countPages() (pages int) {
	const isThumbnailOrMask = 0b101
	seen := map[uint32]bool{}
	for ; p.entries != nil && !seen[p.next]; p = p.nextPage() {
		seen[p.next] = true
		if p.tag(tagSubfileType)&isThumbnailOrMask == 0 {
			pages++
		}
	}
	return pages
}
