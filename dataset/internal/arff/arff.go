// Package arff parses Weka's ARFF: declarations of attributes, and then rows, dense or sparse.
package arff

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/itdl-go/itdl/dataset/internal/typed"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/text"
)

// Is reports whether content starts with a declaration, after any comments.
func Is(content string) bool {
	for _, line := range text.Lines(content) {
		line = text.Trim(line)
		if line != "" && line[0] != '%' && line[0] != '#' {
			keyword := line[:strings.IndexAny(line+" ", " \t")]
			return slices.Contains([]string{"@relation", "@attribute", "@data"}, strings.ToLower(keyword))
		}
	}
	return false
}

// Parse reads a file as Weka does. One that Weka refuses is still read if it only lacks quotes.
func Parse(ctx context.Context, content string) (*typed.Table, error) {
	table, err := (&parser{dialect: weka}).parse(ctx, content)
	if err == nil {
		return table, nil
	}
	table, looseErr := (&parser{dialect: loose}).parse(ctx, content)
	if looseErr == nil {
		return table, nil
	}
	// The dialect that reads further is the file's.
	strict, isPlaced := errors.AsType[*lineError](err)
	other, isOtherPlaced := errors.AsType[*lineError](looseErr)
	if isPlaced && isOtherPlaced && other.line > strict.line {
		return nil, looseErr
	}
	return nil, err
}

type lineError struct {
	line    int
	message string
}

func (e *lineError) Error() string { return e.message }

type parser struct {
	dialect
	attributes []typed.Column
	isLevel    []map[string]bool // For each attribute; nil unless it is nominal.
	table      *typed.Table
	tokens     []token
}

func (p *parser) parse(ctx context.Context, content string) (*typed.Table, error) {
	var rows []string
	var lines []int
	inData := false
	for number, line := range text.Lines(content) {
		line = text.Trim(line)
		var err error
		switch {
		case strings.TrimLeft(line, ", \t") == "" || line[0] == '%':
		case inData:
			rows = append(rows, line)
			lines = append(lines, number)
		default:
			inData, err = p.declare(line)
		}
		if err != nil {
			return nil, &lineError{number, fmt.Sprintf("line %d: %v", number, err)}
		}
	}
	if len(rows) == 0 || len(p.attributes) == 0 {
		return nil, errors.New("it is ARFF without attributes, or without rows after a @data line")
	}
	err := limit.Sparse(len(rows), len(p.attributes), strings.Count(content, ",")+strings.Count(content, " ")+len(rows))
	if err != nil {
		return nil, err
	}
	p.table, err = typed.New(len(rows), p.attributes)
	if err != nil {
		return nil, err
	}
	p.table.Lines = lines
	for row, line := range rows {
		if err := cmp.Or(ctx.Err(), p.readRow(row, line)); err != nil {
			return nil, err
		}
	}
	return p.table, nil
}

// declare reads a line of the header, and reports whether it is the last.
func (p *parser) declare(line string) (isLast bool, err error) {
	keyword := token{text: line[:weka.wordEnd(line, false)]}
	if !keyword.is("@attribute") {
		return keyword.is("@data"), nil
	}
	tokens, err := p.split(nil, line)
	if err != nil {
		return false, err
	}
	if len(tokens) < 3 || text.Trim(tokens[1].text) == "" {
		return false, errors.New("an attribute needs a name and a type")
	}
	attribute := typed.Column{Name: tokens[1].text}
	var isLevel map[string]bool
	kind, _, _ := strings.Cut(strings.ToLower(tokens[2].text), "[") // KEEL adds a range, as in real[0,1].
	switch {
	case tokens[2].is("{"):
		attribute.IsText = true
		attribute.Levels, isLevel, err = levelsOf(tokens[3:])
	case kind == "string":
		attribute.IsText = true
	case kind == "date":
		attribute.IsText = true
		attribute.Days = dateReader(tokens[3:])
	case kind != "numeric" && kind != "real" && kind != "integer":
		err = fmt.Errorf("attribute %s has the type %s; only numeric, nominal, string and date are read",
			text.Quote(attribute.Name), text.Quote(tokens[2].text))
	}
	p.attributes = append(p.attributes, attribute)
	p.isLevel = append(p.isLevel, isLevel)
	return false, err
}

// goLayout turns the usual parts of a Java date format into Go's.
var goLayout = strings.NewReplacer(
	"yyyy", "2006", "yy", "06", "MMMM", "January", "MMM", "Jan", "MM", "1", "M", "1", "dd", "2", "d", "2",
	"HH", "15", "H", "15", "mm", "4", "ss", "5", ".SSS", "", "XXX", "Z07:00", "'T'", "T",
)

// dateReader reads dates in the format that follows the type, or else in that of ISO 8601.
func dateReader(format []token) func(string) (float64, bool) {
	if len(format) == 0 {
		return cell.Days
	}
	layout := goLayout.Replace(format[0].text)
	return func(content string) (float64, bool) {
		instant, err := time.Parse(layout, content)
		return cell.DaysOf(instant), err == nil
	}
}

// levelsOf reads a nominal attribute's values, up to the closing brace.
func levelsOf(tokens []token) (levels []string, isLevel map[string]bool, err error) {
	end := slices.IndexFunc(tokens, func(t token) bool { return t.is("}") })
	if end < 1 {
		return nil, nil, errors.New("the attribute has no values, or no closing brace after them")
	}
	isLevel = map[string]bool{}
	for _, t := range tokens[:end] {
		level := strings.Clone(spelling(t))
		if !isLevel[level] {
			levels = append(levels, level)
		}
		isLevel[level] = true
	}
	return levels, isLevel, nil
}

// spelling keeps the quotes of a blank value, since a blank cell is a missing one.
func spelling(t token) string {
	if text.Trim(t.text) == "" {
		return "'" + t.text + "'"
	}
	return t.text
}

func (p *parser) readRow(row int, line string) error {
	var err error
	p.tokens, err = p.split(p.tokens, line)
	switch {
	case err != nil:
	case len(p.tokens) > 0 && p.tokens[0].is("{"):
		err = p.readSparse(row, p.tokens[1:])
	default:
		err = p.readDense(row, p.tokens)
	}
	if _, isPlaced := errors.AsType[*lineError](err); err == nil || isPlaced {
		return err
	}
	number := p.table.Lines[row]
	return &lineError{number, fmt.Sprintf("line %d: %v", number, err)}
}

func (p *parser) readDense(row int, tokens []token) error {
	count := slices.IndexFunc(tokens, func(t token) bool { return t.is("{") })
	if count < 0 {
		count = len(tokens)
	}
	if count != len(p.attributes) {
		return fmt.Errorf("it has %d values, but %d attributes are declared", count, len(p.attributes))
	}
	for column, value := range tokens[:count] {
		if err := p.set(row, column, value); err != nil {
			return err
		}
	}
	return checkWeight(tokens[count:])
}

// readSparse reads pairs of an index and a value. What is left out is 0, or a nominal attribute's first level.
func (p *parser) readSparse(row int, tokens []token) error {
	given := map[int]bool{}
	for len(tokens) == 0 || !tokens[0].is("}") {
		if len(tokens) < 2 || tokens[1].is("}") {
			return errors.New("it needs a value after each index, and a closing brace")
		}
		column, err := strconv.Atoi(tokens[0].text)
		if err != nil || column < 0 || column >= len(p.attributes) || given[column] {
			return fmt.Errorf("%s is not an attribute's index from 0 to %d, or comes twice",
				text.Quote(tokens[0].text), len(p.attributes)-1)
		}
		if err := p.set(row, column, tokens[1]); err != nil {
			return err
		}
		given[column] = true
		tokens = tokens[2:]
	}
	for column, attribute := range p.attributes {
		switch {
		case given[column]:
		case attribute.Levels != nil:
			p.table.SetText(row, column, attribute.Levels[0])
		default:
			p.table.SetNumber(row, column, 0)
		}
	}
	return checkWeight(tokens[1:])
}

// checkWeight refuses what follows a row's values, unless it is the weight 1.
func checkWeight(rest []token) error {
	if len(rest) == 0 || len(rest) == 3 && rest[0].is("{") && cell.Label(rest[1].text) == "1" {
		return nil
	}
	return errors.New("the row has a weight, which cannot be used; remove the last braces of each row")
}

func (p *parser) set(row, column int, value token) error {
	content := spelling(value)
	isLevel := p.isLevel[column]
	switch {
	case value.is("?"):
	case isLevel != nil && !isLevel[content]:
		// Weka refuses 1.0 for the level 1, which other programs write.
		levels := p.attributes[column].Levels
		at := slices.IndexFunc(levels, func(level string) bool { return cell.Label(level) == cell.Label(content) })
		if at < 0 {
			message := fmt.Sprintf("%s: %s is not one of the declared values",
				p.table.Place(row, column), text.Quote(content))
			return &lineError{p.table.Lines[row], message}
		}
		p.table.SetText(row, column, levels[at])
	case p.attributes[column].IsText:
		p.table.SetText(row, column, content)
	default:
		number, isNumber := cell.Number(content)
		if isNumber && math.Abs(number) < 1<<53 {
			p.table.SetNumber(row, column, number)
		} else { // A long identifier needs its digits, and a fault is named only if the column is used.
			p.table.SetText(row, column, content)
		}
	}
	return nil
}
