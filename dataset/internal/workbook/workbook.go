// Package workbook turns the sheets of an Excel workbook into text, so that they are read as any other table is.
//
// It reads the XML itself, and leaves to excelize the cell references and the display of dates. The streaming reader of
// excelize drops XML errors and cells with an empty style, and gives neither a cell's type nor its number format.
package workbook

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/memory"
)

const mainPart = "xl/workbook.xml"

// Is reports whether content is a zip file with the main part of an .xlsx or .xlsm file.
func Is(content []byte) bool { return partsOf(content)[mainPart] != nil }

// partsOf returns the members of a zip file by their names, whose case and kind of slash do not matter.
func partsOf(content []byte) map[string]*zip.File {
	if !bytes.HasPrefix(content, []byte("PK\x03\x04")) {
		return nil
	}
	archive, _ := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if archive == nil {
		return nil
	}
	parts := map[string]*zip.File{}
	for _, file := range archive.File {
		parts[strings.ToLower(strings.ReplaceAll(file.Name, `\`, "/"))] = file
	}
	return parts
}

// Sheet is a worksheet, or one of several tables that a worksheet declares.
type Sheet struct {
	Name string
	// Table is the name of the declared table, or empty if the whole sheet is read.
	Table string
	// Number is the worksheet's, from 1.
	Number int
	Hidden bool

	book  *book
	part  string
	table *table
}

// book is an open workbook.
type book struct {
	parts   map[string]*zip.File
	strings []string
	styles  *styles
	// oldRules reads cells as the first two releases did: see [Sheets].
	oldRules bool
}

// table is a range that a sheet declares to be a table.
type table struct {
	Name       string `xml:"displayName,attr"`
	Range      string `xml:"ref,attr"`
	HeaderRows *int   `xml:"headerRowCount,attr"` // The default is 1.
	TotalsRows int    `xml:"totalsRowCount,attr"`
}

func damaged(part string, cause error) error {
	return fmt.Errorf("the workbook is damaged: %s: %w", part, cause)
}

// Sheets lists the worksheets in their order. With oldRules, merged ranges and the extent of tables are
// ignored, and a number is text wherever it is shown somewhat as a date is.
func Sheets(ctx context.Context, content []byte, oldRules bool) ([]Sheet, error) {
	b := &book{parts: partsOf(content), oldRules: oldRules}
	var size int64 // The zip reader holds each part to the size that it claims.
	for _, file := range b.parts {
		size += int64(min(file.UncompressedSize64, uint64(limit.Bytes)+1))
	}
	err := errors.Join(limit.Expansion(int64(len(content)), size), memory.Check("the workbook", 3*size))
	if err != nil {
		return nil, err
	}
	var main struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			Link  string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := b.decode(mainPart, &main); err != nil {
		return nil, err
	}
	links, err := b.links(mainPart)
	if err != nil {
		return nil, err
	}
	b.styles, err = b.readStyles(b.linked(links, "styles", "xl/styles.xml"), main.Properties.From1904)
	if err != nil {
		return nil, err
	}
	if err := b.readStrings(ctx, b.linked(links, "sharedStrings", "xl/sharedstrings.xml")); err != nil {
		return nil, err
	}
	var sheets []Sheet
	for i, entry := range main.Sheets {
		at := slices.IndexFunc(links, func(l link) bool { return l.ID == entry.Link })
		if at < 0 {
			return nil, damaged(mainPart, fmt.Errorf("the sheet %q has no part", entry.Name))
		}
		isHidden := entry.State != "" && entry.State != "visible"
		sheet := Sheet{Name: entry.Name, Number: i + 1, Hidden: isHidden, book: b, part: links[at].Target}
		tables, err := sheet.byTable()
		if err != nil {
			return nil, err
		}
		sheets = append(sheets, tables...)
	}
	return sheets, nil
}

// byTable returns the sheet once for each table that it declares, or else as it is.
func (s Sheet) byTable() ([]Sheet, error) {
	links, err := s.book.links(s.part)
	if err != nil {
		return nil, err
	}
	var sheets []Sheet
	for _, l := range links {
		if path.Base(l.Type) != "table" {
			continue
		}
		one := s
		one.table = &table{}
		if err := s.book.decode(l.Target, one.table); err != nil {
			return nil, err
		}
		one.Table = one.table.Name
		sheets = append(sheets, one)
	}
	if len(sheets) == 0 || len(sheets) > 1 && s.book.oldRules {
		return []Sheet{s}, nil
	}
	return sheets, nil
}

// link leads from one part to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// links returns those of a part, with targets that count from the archive's root.
func (b *book) links(part string) ([]link, error) {
	folder, name := path.Split(part)
	var list struct {
		Links []link `xml:"Relationship"`
	}
	own := folder + "_rels/" + name + ".rels"
	if b.parts[own] == nil {
		return nil, nil
	}
	if err := b.decode(own, &list); err != nil {
		return nil, err
	}
	for i, l := range list.Links {
		target, isAbsolute := strings.CutPrefix(strings.ReplaceAll(l.Target, `\`, "/"), "/")
		if !isAbsolute {
			target = path.Join(folder, target)
		}
		list.Links[i].Target = strings.ToLower(target)
	}
	return list.Links, nil
}

// linked returns the part of a kind that the workbook links to, or else the usual one. It is empty if there is none.
func (b *book) linked(links []link, kind, usual string) string {
	for _, l := range links {
		if path.Base(l.Type) == kind && b.parts[l.Target] != nil {
			return l.Target
		}
	}
	if b.parts[usual] != nil {
		return usual
	}
	return ""
}

// walk calls visit for each element of a part that visit has not consumed. It reads to the end, where the checksum is.
func (b *book) walk(part string, visit func(*xml.Decoder, xml.StartElement) error) error {
	file := b.parts[part]
	if file == nil {
		return damaged(part, errors.New("it is absent"))
	}
	source, err := file.Open()
	if err != nil {
		return damaged(part, err)
	}
	defer func() { _ = source.Close() }()
	decoder := xml.NewDecoder(transform.NewReader(source, unicode.BOMOverride(transform.Nop)))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for isEmpty := true; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && !isEmpty {
			return nil
		}
		if start, isStart := token.(xml.StartElement); isStart {
			isEmpty = false
			err = visit(decoder, start)
		}
		if errors.Is(err, context.Canceled) {
			return err
		}
		if err != nil {
			return damaged(part, err)
		}
	}
}

// decode reads a small part into the struct that target points to.
func (b *book) decode(part string, target any) error {
	return b.walk(part, func(decoder *xml.Decoder, root xml.StartElement) error {
		return decoder.DecodeElement(target, &root)
	})
}

func (b *book) readStrings(ctx context.Context, part string) error {
	if part == "" {
		return nil
	}
	return b.walk(part, func(decoder *xml.Decoder, start xml.StartElement) error {
		if start.Name.Local != "si" {
			return ctx.Err()
		}
		var item richText
		err := decoder.DecodeElement(&item, &start)
		b.strings = append(b.strings, item.String())
		return err
	})
}
