// Package text decodes text files and cuts them into lines.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/itdl-go/itdl/internal/memory"
)

// Text is a decoded file.
type Text struct {
	Content string
	// Encoding is empty for UTF-8.
	Encoding string
	// BadLine is the first line that is not UTF-8 in a file of unknown encoding, or 0. Such a
	// file is read as Windows-1252: its ASCII is then right, and the rest may not be.
	BadLine int
}

// PythonAdvice ends the error for a format that is not read.
const PythonAdvice = ", or load it in Python and use the package: from itdl import ITDLClassifier"

var errBinary = errors.New("it is not text, LIBSVM, Parquet, NumPy, IDX, MATLAB 5 to 7.3, HDF5, " +
	"a workbook or an image; convert it to one of those (an older MAT-file with save -v7)" + PythonAdvice)

var wide = []struct {
	name, mark string
	zeros      string // Which bytes of two ASCII characters, or of one, are zero.
	encoding   encoding.Encoding
}{
	{"UTF-32LE", "\xff\xfe\x00\x00", "x000", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"UTF-32BE", "\x00\x00\xfe\xff", "000x", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"UTF-16LE", "\xff\xfe", "x0x0", utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)},
	{"UTF-16BE", "\xfe\xff", "0x0x", utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)},
}

// Decode decodes content by its byte-order mark, else by the named encoding, else
// by its look. The result may share content, which must not change afterwards.
func Decode(content []byte, name string) (Text, error) {
	result, from, err := choose(content, name)
	if err != nil {
		return Text{}, err
	}
	if from != nil {
		if err := memory.Check("decoding it", 2*int64(len(content))); err != nil {
			return Text{}, err
		}
		content, err = from.NewDecoder().Bytes(content)
		if err != nil {
			return Text{}, fmt.Errorf("it is not %s text: %w", result.Encoding, err)
		}
	}
	// DOS ends a file with Ctrl-Z, and some programs pad one with zeros.
	result.Content = strings.TrimRight(unsafe.String(unsafe.SliceData(content), len(content)), "\x00\x1a")
	if at := strings.IndexByte(result.Content, 0); at >= 0 {
		before := result.Content[:at]
		if strings.Contains(before, "\n") && !strings.ContainsFunc(before, func(r rune) bool { return r < '\t' }) {
			return Text{}, fmt.Errorf("line %d has a NUL byte: the file is damaged, or is not text",
				1+strings.Count(before, "\n"))
		}
		return Text{}, errBinary
	}
	if at := strings.Index(result.Content, "\ufffd"); from != nil && result.BadLine == 0 && at >= 0 {
		return Text{}, fmt.Errorf("line %d is not %s text: the file is damaged, or needs another --encoding",
			1+strings.Count(result.Content[:at], "\n"), result.Encoding)
	}
	return result, nil
}

// choose returns the encoding, which is nil for valid UTF-8.
func choose(content []byte, name string) (Text, encoding.Encoding, error) {
	for _, w := range wide {
		if bytes.HasPrefix(content, []byte(w.mark)) || hasZeros(content, w.zeros) {
			return Text{Encoding: w.name}, w.encoding, nil
		}
	}
	switch marked := bytes.HasPrefix(content, []byte("\ufeff")); {
	case name != "" && !marked:
		from, err := lookup(name)
		return Text{Encoding: name}, from, err
	case utf8.Valid(content):
		return Text{}, nil, nil
	case marked:
		return Text{Encoding: "UTF-8"}, utf16.UTF8, nil
	}
	guess := Text{Encoding: "Windows-1252"}
	for line := range bytes.Lines(content) {
		guess.BadLine++
		if !utf8.Valid(line) {
			break
		}
	}
	return guess, charmap.Windows1252, nil
}

// hasZeros reports whether most groups of four bytes at the start have the pattern of zeros.
func hasZeros(content []byte, pattern string) bool {
	groups, matches := min(len(content), 4096)/4, 0
	for group := range groups {
		match := true
		for i := range 4 {
			match = match && (content[4*group+i] == 0) == (pattern[i] == '0')
		}
		if match {
			matches++
		}
	}
	return 2*matches > groups
}

func lookup(name string) (encoding.Encoding, error) {
	aliases := map[string]string{
		"latin-1": "latin1", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5",
		"macroman": "macintosh", "mac_roman": "macintosh",
	}
	key := strings.ToLower(name)
	if alias, found := aliases[key]; found {
		key = alias
	}
	if found, err := htmlindex.Get(key); err == nil {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(key); err == nil && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("--encoding %q is unknown; use a name such as utf-8, windows-1252, cp850 or shift_jis", name)
}

// Lines yields each line with its number from 1, without its end: LF, CR LF or CR.
// Byte-order marks, which joined files have inside them too, are dropped.
func Lines(content string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for piece := range strings.Lines(content) {
			piece = strings.TrimRight(piece, "\r\n")
			for more := true; more; {
				var line string
				line, piece, more = strings.Cut(piece, "\r")
				number++
				if !yield(number, strings.TrimLeft(line, "\ufeff")) {
					return
				}
			}
		}
	}
}

// Trim removes the spaces around s, the invisible ones too.
func Trim(s string) string {
	if s != "" && s[0]-'!' <= '~'-'!' && s[len(s)-1]-'!' <= '~'-'!' {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
}

// Quote quotes s for a message, cut short if it is long.
func Quote(s string) string {
	if short := fmt.Sprintf("%.40s", s); short != s {
		s = short + "…"
	}
	return fmt.Sprintf("%q", s)
}
