package dataset

import (
	"archive/zip"
	"fmt"
	"html"
	"math"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/format/cell"
)

// book is a workbook of one sheet, whose style 1 has the number format.
type book struct{ sheet, table, format string }

func (b book) file() string {
	const link = `<Relationships><Relationship Id="1" Type="t/%s" Target="%s"/></Relationships>`
	parts := map[string]string{
		"xl/workbook.xml":            `<workbook><sheets><sheet name="S" id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": fmt.Sprintf(link, "worksheet", "sheet.xml"),
		"xl/sheet.xml":               "<worksheet>" + b.sheet + "</worksheet>",
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="` + html.EscapeString(b.format) + `"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>`,
	}
	if b.table != "" {
		parts["xl/_rels/sheet.xml.rels"] = fmt.Sprintf(link, "table", "/xl/table.xml")
		parts["xl/table.xml"] = b.table
	}
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for name, content := range parts {
		part, _ := archive.CreateHeader(&zip.FileHeader{Name: name})
		_, _ = part.Write([]byte(content))
	}
	_ = archive.Close()
	return file.String()
}

// sheetXML lays out rows whose cells are separated by spaces. _ is an empty cell, and 5@1 is a number with the style 1.
// Other numbers have an empty style, as some programs write it, and '01 is text.
func sheetXML(rows ...string) string {
	xml := "<sheetData>"
	for _, row := range rows {
		xml += "<row>"
		for content := range strings.FieldsSeq(row) {
			value, style, _ := strings.Cut(content, "@")
			switch _, isNumber := cell.Number(value); {
			case content == "_":
				xml += "<c/>"
			case content[0] == '\'':
				xml += `<c t="inlineStr"><is><t>` + content[1:] + "</t></is></c>"
			case isNumber:
				xml += `<c s="` + style + `"><v>` + value + "</v></c>"
			case content[0] == '#':
				xml += `<c t="e"><v>` + content + "</v></c>"
			case content[0] == '=':
				xml += "<c><f>" + content[1:] + "</f><v>99</v></c>"
			default:
				xml += `<c t="inlineStr"><is><t>` + content + "</t></is></c>"
			}
		}
		xml += "</row>"
	}
	return xml + "</sheetData>"
}

func merges(ranges ...string) string {
	return `<mergeCells><mergeCell ref="` + strings.Join(ranges, `"/><mergeCell ref="`) + `"/></mergeCells>`
}

func TestEveryLayoutOfASheetReadsAlike(t *testing.T) {
	const header = "a b label"
	rows := []string{"1.5 2 x", "3.5 2 x", "5.5 6 y", "7.5 8 y"}
	merged := sheetXML(header, "1.5 2 x", "3.5 _ _", "5.5 6 y", "7.5 8 hidden")
	between := func(above, below string) string {
		return sheetXML(strings.Split(above+"|"+strings.Join(rows, "|")+below, "|")...)
	}
	for name, b := range map[string]book{
		"plain":         {sheet: between(header, "")},
		"merged cells":  {sheet: merged + merges("B2:B3", "C2:C3", "C4:C5")},
		"merged title":  {sheet: between("Survey|"+header, "") + merges("A1:C1")},
		"report":        {sheet: between("Survey|Year 2024|Trees 4||"+header, "||Source")},
		"sums":          {sheet: between(header, "|=SUM(A2:A5) =AVERAGE(B2:B5) all")},
		"totals row":    {sheet: between(header, "|18 18 x"), table: `<table ref="A1:C6" totalsRowCount="1"/>`},
		"table's range": {sheet: between("9 9 x|"+header+" _ aside", "|9 9 y"), table: `<table ref="A2:C6"/>`},
	} {
		t.Run(name, func(t *testing.T) {
			set := mustRead(t, b.file(), Options{})
			wantSet(t, set, 4, []float64{1.5, 2, 3.5, 2, 5.5, 6, 7.5, 8}, "x x y y")
			wantStrings(t, set.Columns, "a|b")
		})
	}
}

func formatted(format string) string {
	return book{sheet: sheetXML("a b label", "45000.5@1 1 x", "45001.25@1 2 y"), format: format}.file()
}

func TestOnlyADateFormatMakesANumberADate(t *testing.T) {
	for _, format := range []string{`"USD "0.00`, `USD 0.00`, `[$CHF-807] #,##0`, `0.0 mg`, `0%`, `000-00-0000`, `[Red]0`} {
		wantSet(t, mustRead(t, formatted(format), Options{}), 2, []float64{45000.5, 1, 45001.25, 2}, "x y")
	}
	for format, want := range map[string]string{
		"yyyy-mm-dd": "2023-03-15|2023-03-16", "hh:mm:ss.00": "12:00:00.00|06:00:00.00", "[$-409]dddd": "Wednesday|Thursday",
	} {
		wantStrings(t, mustRead(t, formatted(format), Options{Group: "a"}).Groups, want)
	}
}

func TestAnEarlierModelReadsASheetAsItWasTrained(t *testing.T) {
	earlier := Options{Features: 2, Columns: []string{"a", "b"}, AllowMissing: true}
	merged := book{sheet: sheetXML("a b label", "1 2 x", "3 _ y") + merges("B2:B3")}
	if value := mustRead(t, merged.file(), earlier).X.At(1, 1); !math.IsNaN(value) {
		t.Errorf("a merged cell is %v, but was missing in training", value)
	}
}

func TestErrorValuesAreMissing(t *testing.T) {
	for _, value := range []string{"#DIV/0!", "#N/A", "#VALUE!", "#BUSY!"} {
		file := book{sheet: sheetXML("a b label", "1 2 x", value+" 4 y", "5 6 x")}.file()
		if set := mustRead(t, file, Options{AllowMissing: true}); !math.IsNaN(set.X.At(1, 0)) || len(set.Labels) != 3 {
			t.Errorf("%s gives %v", value, set.X)
		}
		_, err := readContent(t, file, Options{})
		wantError(t, err, "line 3, column 1", "--missing")
	}
}

func TestBadSheetsAreRefused(t *testing.T) {
	good := sheetXML("a b label", "1 2 x", "3 4 y", "5 6 x", "7 8 z")
	for _, test := range []struct {
		book
		want string
	}{
		{book{sheet: good[:strings.LastIndex(good, "<row>")]}, "damaged"},
		{book{sheet: strings.Replace(good, ">z<", ">R&D<", 1)}, "damaged"},
		{book{sheet: strings.Replace(good, `s=""><v>7`, `t="s"><v>7`, 1)}, "no shared string"},
		{book{sheet: good, table: `<table ref="C5:A1"/>`}, "backwards"},
		{book{sheet: strings.Replace(good, "<v>7</v>", "<f>A4+2</f>", 1)}, "formulas without a saved value"},
		{book{sheet: good + `<row r="1000000"><c><v>1</v></c></row>` + merges("A2:XFD1000000")}, "unmerge"},
	} {
		_, err := readContent(t, test.file(), Options{})
		wantError(t, err, test.want)
	}
}

func TestHeadersOfTwoRows(t *testing.T) {
	const rows = "1.5,2,3,4,x\n5.5,6,7,8,y\n"
	sheet := sheetXML("leaf _ stem _ class", "len wid len wid", "1.5 2 3 4 x", "5.5 6 7 8 y") + merges("A1:B1", "C1:D1", "E1:E2")
	for _, file := range []string{
		book{sheet: sheet}.file(),
		"leaf,,stem,,class\nlen,wid,len,wid,\n" + rows,
		"Survey\n\nleaf,leaf,stem,stem,\nlen,wid,len,wid,class\ncm,cm,cm,cm,\n" + rows,
		",leaf,leaf,stem,stem,class\n,len,wid,len,wid,\nid,,,,,\n0,1.5,2,3,4,x\n1,5.5,6,7,8,y\n",
	} {
		set := mustRead(t, file, Options{})
		wantSet(t, set, 2, []float64{1.5, 2, 3, 4, 5.5, 6, 7, 8}, "x y")
		wantStrings(t, set.Columns, "leaf len|leaf wid|stem len|stem wid")
		swapped := mustRead(t, "stem,,leaf,,class\nlen,wid,len,wid,\n"+rows, savedOptions(t, set))
		wantSet(t, swapped, 2, []float64{3, 4, 1.5, 2, 7, 8, 5.5, 6}, "x y")
	}
	earlier := Options{Features: 4, Columns: []string{"len", "wid", "len", "wid"}}
	set := mustRead(t, "leaf,,stem,,\nlen,wid,len,wid,class\n"+rows, earlier)
	wantSet(t, set, 2, []float64{1.5, 2, 3, 4, 5.5, 6, 7, 8}, "x y")
}
