package dataset

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/dataset/internal/arff"
	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/dataset/internal/libsvm"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

// readText reads ARFF, LIBSVM or delimited text.
func (r *reader) readText(ctx context.Context, content []byte) (*Set, error) {
	decoded, err := text.Decode(content, r.Encoding)
	if err != nil {
		return nil, err
	}
	var set *Set
	switch {
	case arff.Is(decoded.Content):
		set, err = r.readARFF(ctx, decoded.Content)
	case r.Delimiter == "" && libsvm.Is(decoded.Content):
		set, err = r.readLIBSVM(ctx, decoded.Content)
	default:
		var parsed *delimited.Table
		parsed, err = r.parseTable(ctx, decoded.Content, r.Delimiter, r.Header)
		if err == nil {
			set = &Set{Notes: append([]string{parsed.Dialect}, parsed.Notes...)}
			err = r.fillFromTable(set, textTable(parsed))
		}
	}
	if err != nil {
		return nil, err
	}
	if decoded.BadLine > 0 {
		set.Notes = append(set.Notes,
			"not UTF-8: read as Windows-1252, which changes no number; --encoding names another")
	} else if decoded.Encoding != "" {
		set.Notes[0] += ", in " + decoded.Encoding
	}
	return set, checkGuess(decoded, set.Labels)
}

// checkGuess refuses labels whose spelling depends on a guess at the code page.
func checkGuess(decoded text.Text, labels []string) error {
	for i := 0; decoded.BadLine > 0 && i < len(labels); i++ {
		if strings.ContainsFunc(labels[i], func(r rune) bool { return r > '~' }) {
			return fmt.Errorf("line %d is not UTF-8, and the label of sample %d depends on its encoding; "+
				"if that is %s, say --encoding windows-1252, and otherwise name the code page",
				decoded.BadLine, i+1, text.Quote(labels[i]))
		}
	}
	return nil
}

func (r *reader) parseTable(ctx context.Context, content, delimiter, header string) (*delimited.Table, error) {
	options := delimited.Options{
		Delimiter:      delimiter,
		Decimal:        r.Decimal,
		Header:         header,
		Transpose:      r.Transpose,
		Names:          r.featureNames(r.trained()),
		MayLackNumbers: r.isForLabels,
	}
	if r.EveryRow && r.Features > 0 {
		options.EveryRow = &delimited.EveryRow{
			MayBeMarked: r.mayBeMarked,
			AllowsGaps:  r.AllowMissing,
			IsSheet:     r.isWorkbook,
		}
	}
	return delimited.Parse(ctx, content, options)
}

// mayBeMarked reports whether the first column, with this top cell, is other than a numeric feature of the model.
func (r *reader) mayBeMarked(top string) bool {
	if _, isNumber := cell.Number(top); isNumber {
		trained := r.trained()
		return trained != nil && trained[0].Role != roleOpen && trained[0].Role != roleLabel
	}
	return !slices.Contains(r.Columns, top)
}

func textTable(parsed *delimited.Table) *table {
	t := &table{values: parsed.Values, rows: parsed.Rows, width: parsed.Width, source: parsed, isText: true}
	t.name(parsed.Names)
	t.survey()
	return t
}
