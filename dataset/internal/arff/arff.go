// Package arff parses Weka's ARFF: declarations of attributes, and then rows, dense or sparse.
package arff

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/text"
)

// Attribute is a declared column.
type Attribute struct {
	Name string
	// IsText is false for numbers.
	IsText bool
	// Levels is nil unless the attribute is nominal.
	Levels []string
}

// Is reports whether content starts with a declaration, after any comments.
func Is(content string) bool {
	for _, line := range text.Lines(content) {
		if line = text.Trim(line); line != "" && line[0] != '%' && line[0] != '#' {
			keyword, _ := token(line, " \t")
			return slices.Contains([]string{"@relation", "@attribute", "@data"}, strings.ToLower(keyword))
		}
	}
	return false
}

// Parse returns the attributes, and the table as CSV with a header and with each row on the line that it had.
func Parse(content string) (attributes []Attribute, csv string, err error) {
	var out strings.Builder
	inData, rows := false, 0
	for number, line := range text.Lines(content) {
		line = text.Trim(line)
		switch keyword, rest := token(line, " \t"); {
		case line == "" || line[0] == '%':
		case inData:
			if rows++; rows == 1 {
				lines := max(strings.Count(content, "\n"), strings.Count(content, "\r"))
				err = limit.Sparse(max(1, lines+2-number), len(attributes), strings.Count(content, ",")+lines)
			}
			if err == nil {
				err = writeRow(&out, line, attributes)
			}
		case strings.EqualFold(keyword, "@attribute"):
			var a Attribute
			a, err = parseAttribute(rest)
			attributes = append(attributes, a)
		case strings.EqualFold(keyword, "@data"):
			inData = true
			names := make([]string, len(attributes))
			for j, a := range attributes {
				names[j] = a.Name
			}
			writeCells(&out, names)
		}
		if err != nil {
			return nil, "", fmt.Errorf("line %d: %w", number, err)
		}
		out.WriteByte('\n')
	}
	if rows == 0 {
		return nil, "", errors.New("it is ARFF without rows after a @data line")
	}
	return attributes, out.String(), nil
}

func parseAttribute(declaration string) (a Attribute, err error) {
	a.Name, declaration = token(declaration, " \t{")
	kind, _ := token(declaration, " \t[")
	switch end := strings.LastIndexByte(declaration, '}'); {
	case a.Name == "":
		err = errors.New("the attribute has no name")
	case strings.HasPrefix(declaration, "{") && end > 1:
		a.IsText, a.Levels = true, cells(declaration[1:end], ",")
	case slices.Contains([]string{"string", "date"}, strings.ToLower(kind)):
		a.IsText = true
	case !slices.Contains([]string{"numeric", "real", "integer"}, strings.ToLower(kind)):
		err = fmt.Errorf("attribute %s has the type %s; only numeric, nominal, string and date are read", text.Quote(a.Name), text.Quote(kind))
	}
	return a, err
}

func writeRow(out *strings.Builder, line string, attributes []Attribute) (err error) {
	var row []string
	switch {
	case line[0] == '{':
		row, err = sparseRow(line[1:], attributes)
	case strings.Contains(line, ","):
		row = cells(line, ",")
	default:
		row = cells(line, " \t")
	}
	switch {
	case err != nil:
		return err
	case len(row) == len(attributes)+1 && strings.HasPrefix(row[len(attributes)], "{"):
		return errWeight
	case len(row) != len(attributes):
		return fmt.Errorf("it has %d values, but %d attributes are declared", len(row), len(attributes))
	}
	writeCells(out, row)
	return nil
}

var errWeight = errors.New("the row has a weight, which cannot be used; remove the last braces of each row")

// sparseRow reads "index value" pairs up to a brace. What is left out is 0, or a nominal attribute's first level.
func sparseRow(rest string, attributes []Attribute) ([]string, error) {
	row := make([]string, len(attributes))
	for j, a := range attributes {
		if row[j] = "0"; len(a.Levels) > 0 {
			row[j] = a.Levels[0]
		}
	}
	for rest = text.Trim(rest); !strings.HasPrefix(rest, "}"); {
		index, after := token(rest, " \t")
		j, err := strconv.Atoi(index)
		if err != nil || j < 0 || j >= len(row) {
			return nil, fmt.Errorf("%s is not an attribute's index from 0 to %d, nor a closing brace", text.Quote(index), len(row)-1)
		}
		row[j], rest = token(after, ",}")
		rest = text.Trim(strings.TrimPrefix(rest, ","))
	}
	if strings.HasPrefix(strings.TrimLeft(rest, "}, \t"), "{") {
		return nil, errWeight
	}
	return row, nil
}

func writeCells(out *strings.Builder, row []string) {
	for j, content := range row {
		if j > 0 {
			out.WriteByte(',')
		}
		out.WriteString(delimited.Quote(content))
	}
}

// cells cuts a list at any of the separators, up to a comment.
func cells(list, separators string) (all []string) {
	for list = text.Trim(list); list != "" && list[0] != '%'; list = text.Trim(strings.TrimPrefix(list, ",")) {
		var content string
		content, list = token(list, separators)
		all = append(all, content)
	}
	return all
}

// token returns the quoted text that s starts with, or else s up to one of the ends or a comment; and the rest.
func token(s, ends string) (content, rest string) {
	if s != "" && (s[0] == '\'' || s[0] == '"') {
		var unquoted []byte
		for i := 1; i < len(s); i++ {
			if s[i] == s[0] {
				return string(unquoted), text.Trim(s[i+1:])
			}
			if s[i] == '\\' && i+1 < len(s) {
				i++
			}
			unquoted = append(unquoted, s[i])
		}
	}
	end := strings.IndexAny(s, ends)
	if end < 0 {
		end = len(s)
	}
	if comment := strings.Index(s[:end], " %"); comment >= 0 {
		end = comment
	}
	return text.Trim(s[:end]), text.Trim(s[end:])
}
