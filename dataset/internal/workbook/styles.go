package workbook

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
	"github.com/xuri/nfp"

	"github.com/itdl-go/itdl/internal/format/cell"
)

// styles knows which numbers are dates and times, and how those are shown.
type styles struct {
	formats  []numberFormat // By the number of the style.
	from1904 bool
	oldRules bool
	scratch  *excelize.File // One cell of it does the formatting, which excelize does not export.
}

type numberFormat struct {
	id     int
	code   string // Empty for a format that is built in.
	isDate bool
	shown  map[string]string
}

func (b *book) readStyles(part string, from1904 bool) (*styles, error) {
	s := &styles{from1904: from1904, oldRules: b.oldRules}
	if part == "" {
		return s, nil
	}
	type entry struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var stored struct {
		Formats []entry `xml:"numFmts>numFmt"`
		Styles  []entry `xml:"cellXfs>xf"`
	}
	if err := b.decode(part, &stored); err != nil {
		return nil, err
	}
	custom := map[int]numberFormat{}
	for _, format := range stored.Formats {
		isDate, err := showsDate(format.Code)
		if err != nil {
			return nil, damaged(part, err)
		}
		custom[format.ID] = numberFormat{id: format.ID, code: format.Code, isDate: isDate}
	}
	for _, style := range stored.Styles {
		format, isCustom := custom[style.ID]
		if !isCustom {
			format = numberFormat{
				id:     style.ID,
				isDate: isBuiltInDate(style.ID) || isRegionalDate(style.ID) && !b.oldRules,
			}
		}
		s.formats = append(s.formats, format)
	}
	return s, nil
}

// The numbers of the built-in formats are those of ECMA-376, part 1, section 18.8.30.
const builtInDate = 14

func isBuiltInDate(id int) bool { return builtInDate <= id && id <= 22 || 45 <= id && id <= 47 }

func isRegionalDate(id int) bool {
	return 27 <= id && id <= 36 || 50 <= id && id <= 58 || 71 <= id && id <= 81
}

// catch turns a panic of excelize or its parser of formats, which some damaged ones cause, into an error.
func catch(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("a number format cannot be read: %v", cause)
	}
}

// showsDate reports whether a format has a part of a date or a time, and no digits of a plain number:
// the parser takes the unquoted letters of USD 0.00 for seconds and a day. Only a second's fraction has such digits.
func showsDate(code string) (isDate bool, err error) {
	defer catch(&err)
	parser := nfp.NumberFormatParser()
	sections := parser.Parse(code)
	if len(sections) == 0 {
		return false, nil
	}
	previous := ""
	for _, token := range sections[0].Items {
		switch token.TType {
		case nfp.TokenTypeDateTimes, nfp.TokenTypeElapsedDateTimes:
			isDate = true
		case nfp.TokenTypeZeroPlaceHolder:
			if !isDate || previous != "." {
				return false, nil
			}
		case nfp.TokenTypeGeneral, nfp.TokenTypeHashPlaceHolder, nfp.TokenTypeDigitalPlaceHolder:
			return false, nil
		}
		previous = token.TValue
	}
	return isDate, nil
}

// lookedLikeDate is how the old rules told dates: by how they are shown. It also fits prices such as USD 12.50.
var lookedLikeDate = regexp.MustCompile(`\d[-/.]\d+[-/.]\d|\d:\d\d|\d[- ]\pL{3,}[- ]\d|^\d+-\pL{3}$|^\pL{3,}[- ]\d`)

// days reads a stored number whose style is a date's, a time's or a duration's.
func (s *styles) days(stored string, style int) (days float64, isTime bool) {
	const from1900To1970, from1904To1970 = 25569, 24107
	value, isNumber := cell.Number(stored)
	if !isNumber || style < 0 || style >= len(s.formats) || !s.formats[style].isDate {
		return 0, false
	}
	switch {
	case s.formats[style].isDuration():
		return value, true
	case s.from1904:
		return value - from1904To1970, true
	}
	return value - from1900To1970, true
}

// ornament fits the parts of a format that show no value: quoted text, and a colour or a locale in brackets.
var ornament = regexp.MustCompile(`"[^"]*"|\[[^\]]{3,}\]`)

// isDuration reports whether a format of time shows a clock, and no year or day.
func (f numberFormat) isDuration() bool {
	if f.code == "" {
		return 18 <= f.id && f.id <= 21 || 45 <= f.id && f.id <= 47
	}
	code := strings.ToLower(ornament.ReplaceAllString(f.code, ""))
	return strings.ContainsAny(code, "hs") && !strings.ContainsAny(code, "yd")
}

// show returns a stored number as it is, or a date or a time as it is shown.
func (s *styles) show(stored string, style int) (string, error) {
	if style < 0 || style >= len(s.formats) {
		return stored, nil
	}
	format := &s.formats[style]
	value, isNumber := cell.Number(stored)
	if !isNumber || !format.isDate && (!s.oldRules || format.code == "") {
		return stored, nil
	}
	if text, isKnown := format.shown[stored]; isKnown {
		return text, nil
	}
	text, err := s.format(value, *format)
	if err != nil {
		return "", err
	}
	if s.oldRules && !lookedLikeDate.MatchString(text) {
		text = stored
	}
	if format.shown == nil {
		format.shown = map[string]string{}
	}
	format.shown[stored] = text
	return text, nil
}

func (s *styles) format(value float64, format numberFormat) (text string, err error) {
	const sheet, name = "Sheet1", "A1"
	defer catch(&err)
	if s.scratch == nil {
		s.scratch = excelize.NewFile() // It has no temporary files, so there is nothing to close.
		if err := s.scratch.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &s.from1904}); err != nil {
			return "", err
		}
	}
	style := &excelize.Style{NumFmt: format.id}
	switch {
	case format.code != "":
		style = &excelize.Style{CustomNumFmt: &format.code}
	case isRegionalDate(format.id):
		style.NumFmt = builtInDate
	}
	id, err := s.scratch.NewStyle(style)
	if err != nil {
		return "", err
	}
	err = errors.Join(s.scratch.SetCellFloat(sheet, name, value, -1, 64), s.scratch.SetCellStyle(sheet, name, name, id))
	if err != nil {
		return "", err
	}
	return s.scratch.GetCellValue(sheet, name)
}
