// Package workbook turns the sheets of an Excel workbook into text, so that they are read as any other table is.
package workbook

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/memory"
)

// Is reports whether content is a zip file with the main part of an .xlsx or .xlsm file.
func Is(content []byte) bool {
	return slices.ContainsFunc(members(content), func(file *zip.File) bool { return file.Name == "xl/workbook.xml" })
}

func members(content []byte) []*zip.File {
	if !bytes.HasPrefix(content, []byte("PK\x03\x04")) {
		return nil
	}
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil
	}
	return archive.File
}

// Sheet is a worksheet.
type Sheet struct {
	Name   string
	Hidden bool
	// Text returns its cells separated by tabs, with each row on the line of its number.
	Text func() (string, error)
}

// Sheets lists the worksheets in their order.
func Sheets(ctx context.Context, content []byte) (sheets []Sheet, err error) {
	defer catch(&err)
	var size int64
	for _, file := range members(content) {
		size += int64(min(file.UncompressedSize64, uint64(limit.Bytes)+1))
	}
	if err := errors.Join(limit.Expansion(int64(len(content)), size), memory.Check("the workbook", 3*size)); err != nil {
		return nil, err
	}
	// With these limits excelize writes no temporary files, so there is nothing to close.
	file, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{UnzipSizeLimit: size + 1, UnzipXMLSizeLimit: size + 1})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	for _, name := range file.GetSheetList() {
		visible, _ := file.GetSheetVisible(name)
		sheets = append(sheets, Sheet{name, !visible, func() (string, error) { return render(ctx, file, name) }})
	}
	return sheets, nil
}

// catch turns a panic of excelize, which some damaged files cause, into an error.
func catch(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the workbook is damaged: %v", cause)
	}
}

// shownAsText fits logical values, dates and times, which are stored as numbers.
var shownAsText = regexp.MustCompile(`^(TRUE|FALSE)$|\d[-/.]\d+[-/.]\d|\d:\d\d|\d[- ]\pL{3,}[- ]\d|^\d+-\pL{3}$|^\pL{3,}[- ]\d`)

var oneLine = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ")

// render takes numbers as stored, not as rounded for show. Formatting is slow, so it
// goes on after the first rows only if they have a cell that is shown as text.
func render(ctx context.Context, file *excelize.File, name string) (_ string, err error) {
	const trialRows = 256
	defer catch(&err)
	stored, err := file.Rows(name)
	if err != nil {
		return "", err
	}
	shown, _ := file.Rows(name)
	var lines []string
	var widths []int
	for hasText := false; stored.Next() && ctx.Err() == nil; {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return "", fmt.Errorf("row %d: %w", len(lines)+1, err)
		}
		if (hasText || len(lines) < trialRows) && shown.Next() {
			formatted, _ := shown.Columns()
			for j, content := range formatted[:min(len(formatted), len(cells))] {
				if content != cells[j] && shownAsText.MatchString(content) {
					cells[j], hasText = content, true
				}
			}
		}
		for j := range cells {
			cells[j] = delimited.Quote(oneLine.Replace(cells[j]))
		}
		if lines, widths = append(lines, strings.Join(cells, "\t")), append(widths, len(cells)); len(lines) > excelize.TotalRows {
			return "", errors.New("the workbook is damaged: it has more rows than Excel allows")
		}
	}
	if err := errors.Join(stored.Error(), ctx.Err()); err != nil || len(lines) == 0 {
		return "", err
	}
	return pad(lines, widths)
}

// pad gives every row that is not blank the width of the widest, since a workbook leaves out empty cells at the end.
func pad(lines []string, widths []int) (string, error) {
	width, rows, cells := slices.Max(widths), 0, 0
	for _, own := range widths {
		rows, cells = rows+min(own, 1), cells+own
	}
	if err := limit.Sparse(rows, width, cells); err != nil {
		return "", err
	}
	for i, own := range widths {
		if own > 0 {
			lines[i] += strings.Repeat("\t", width-own)
		}
	}
	return strings.Join(lines, "\n"), nil
}
