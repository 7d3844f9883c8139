package arff

import (
	"errors"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/format/text"
)

// token is a word, quoted text or a brace.
type token struct {
	text     string
	isQuoted bool
}

// is reports whether the token is a keyword or a mark, which it never is in quotes.
func (t token) is(word string) bool { return !t.isQuoted && strings.EqualFold(t.text, word) }

// dialect is how a line is cut into tokens.
type dialect int

const (
	// weka has commas count as spaces, and lets % start a comment anywhere outside quotes.
	weka dialect = iota
	// loose is for files that leave out the quotes around values such as very low or 50%.
	// Only commas end the values of a list, and a comment starts after a space.
	loose
)

// split appends the tokens of a line to tokens[:0].
func (d dialect) split(tokens []token, line string) ([]token, error) {
	tokens = tokens[:0]
	line = text.Trim(line)
	inList := d == loose && strings.Contains(line, ",") && line[0] != '@' && line[0] != '{'
	afterComma := true
	for line != "" {
		var next token
		switch c := line[0]; {
		case c == '%':
			return tokens, nil
		case c == ',':
			if inList && afterComma {
				tokens = append(tokens, token{text: "?"})
			}
			afterComma = true
			line = line[1:]
			continue
		case c <= ' ':
			line = line[1:]
			continue
		case c == '{' || c == '}':
			next.text, line = line[:1], line[1:]
			inList = d == loose && c == '{' && len(tokens) > 0
		case c == '\'' || c == '"':
			var err error
			next, line, err = cutQuoted(line)
			if err != nil {
				return nil, err
			}
		default:
			end := d.wordEnd(line, inList)
			next.text, line = text.Trim(line[:end]), line[end:]
		}
		tokens = append(tokens, next)
		afterComma = false
	}
	return tokens, nil
}

func (d dialect) wordEnd(line string, inList bool) int {
	for i := 1; i < len(line); i++ {
		switch c := line[i]; {
		case c == ',' || c == '{' || c == '}':
			return i
		case c <= ' ' && !inList:
			return i
		case c == '%' && (d == weka || line[i-1] <= ' '):
			return i
		}
	}
	return len(line)
}

// cutQuoted reads the quoted text that line starts with. Its escapes are Java's.
func cutQuoted(line string) (quoted token, rest string, err error) {
	const letters, controls = "abfnrtv", "\a\b\f\n\r\t\v"
	var content []byte
	for i := 1; i < len(line); i++ {
		c := line[i]
		if c == line[0] {
			return token{string(content), true}, line[i+1:], nil
		}
		if c != '\\' || i+1 == len(line) {
			content = append(content, c)
			continue
		}
		i++
		octal := line[i:min(i+3, len(line))]
		octal = octal[:len(octal)-len(strings.TrimLeft(octal, "01234567"))]
		if code, err := strconv.ParseUint(octal, 8, 8); err == nil {
			content = append(content, string(rune(code))...)
			i += len(octal) - 1
		} else if at := strings.IndexByte(letters, line[i]); at >= 0 {
			content = append(content, controls[at])
		} else {
			content = append(content, line[i])
		}
	}
	return token{}, "", errors.New("a quote is never closed")
}
