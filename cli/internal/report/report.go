// Package report describes a model, and how it does on labelled data, in one self-contained HTML page.
// The same model, data and options give the same bytes.
package report

import (
	"context"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/page"
	"github.com/itdl-go/itdl/train"
)

// Options say what the model and the data cannot. The texts are plain.
type Options struct {
	Title string
	// Provenance says where the samples come from, and whether training saw them.
	Provenance string
	// Command repeats the training.
	Command string
	// Training, if not nil, is the model's training data. The report then trains short codes on it too,
	// and searches it for the images that excite each atom.
	Training *dataset.Set
}

//go:embed report.html
var layoutText string

var layout = template.Must(template.New("report").
	Funcs(template.FuncMap{"printable": page.Printable, "percent": page.Percent}).
	Parse(layoutText))

// subject is what the sections describe.
type subject struct {
	Options
	model         *train.Model
	config        train.Config
	dictionaries  []train.Dictionary
	data          *dataset.Set
	evaluation    *train.Evaluation
	truth         []int      // each sample's index in evaluation.Classes
	probabilities *mat.Dense // nil for a model of format 1
}

// A section is a heading, a line that explains its figure, and what follows. One with nothing to show is left out.
type section struct {
	Title, Explanation string
	Figures, Tables    []template.HTML
	Command            string
	Notes              []string
	Cards              []card
	Dictionary         *dictionaryView
}

func (s *section) isEmpty() bool {
	return s.Figures == nil && s.Tables == nil && s.Cards == nil && s.Dictionary == nil
}

// picture is a PNG file, as the source of an img element.
type picture = template.URL

func pictureOf(file []byte) picture {
	return picture("data:image/png;base64," + base64.StdEncoding.EncodeToString(file))
}

// Build evaluates the model on the data, and returns the page and the evaluation.
func Build(
	ctx context.Context, model *train.Model, data *dataset.Set, options Options,
) ([]byte, *train.Evaluation, error) {
	s, err := describe(ctx, model, data, options)
	if err != nil {
		return nil, nil, err
	}
	document, err := s.document(ctx)
	if err != nil {
		return nil, nil, err
	}
	return document, s.evaluation, nil
}

func describe(ctx context.Context, model *train.Model, data *dataset.Set, options Options) (*subject, error) {
	evaluation, err := model.Evaluate(ctx, data)
	if err != nil {
		return nil, err
	}
	probabilities, _ := model.Probabilities(ctx, data.X) // Evaluate has passed the samples.
	return &subject{
		Options:       options,
		model:         model,
		config:        model.Config(),
		dictionaries:  model.Dictionaries(),
		data:          data,
		evaluation:    evaluation,
		truth:         evaluation.Truth,
		probabilities: probabilities,
	}, nil
}

func (s *subject) document(ctx context.Context) ([]byte, error) {
	content := struct {
		Options
		Summary, Verdict string
		Scores           []figure.Bar
		Sections         []section
	}{Options: s.Options, Summary: s.summary(), Verdict: s.verdict(), Scores: s.scores()}
	for _, part := range []struct {
		title string
		fill  func(context.Context, *section) error
	}{
		{"Accuracy", s.accuracy},
		{"Gain", s.fewAtoms},
		{"Columns", s.columns},
		{"Atoms", s.atoms},
		{"Mistakes", s.mistakes},
		{"Confusion", s.confusion},
		{"Confidence", s.confidence},
		{"Codes", s.codes},
		{"Update", s.update},
		{"Selection", s.selection},
		{"Reconstructions", s.reconstructions},
		{"Settings", s.settings},
	} {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		next := section{Title: part.title}
		if err := part.fill(ctx, &next); err != nil {
			return nil, fmt.Errorf("the report's section %q: %w", part.title, err)
		}
		if members := len(s.model.Members()); members > 1 && part.title == "Accuracy" {
			next.note(fmt.Sprintf("The model averages the probabilities of %d members. The accuracy, mistakes, "+
				"confusion and confidence are the average's. All else shows member 1.", members))
		}
		if !next.isEmpty() {
			content.Sections = append(content.Sections, next)
		}
	}
	var body strings.Builder
	if err := layout.Execute(&body, content); err != nil {
		return nil, err
	}
	return page.Document(s.Title, body.String()), nil
}

func (s *subject) dedicated() bool { return s.config.Mode == train.Dedicated }

func (s *subject) linear() bool { return s.config.Encoder.IsLinear() }

func (s *subject) updated() bool { return !s.config.Update.Skip }

func (s *subject) extractsFeatures() bool { return s.config.Features.String() != "" }

// selected is false for an encoder that starts from no selection.
func (s *subject) selected() bool { return len(s.dictionaries[0].Selection.Atoms) > 0 }

// sparsity is the width of a set's code, which a dictionary of low rank leaves below the setting.
func (s *subject) sparsity() int { return s.dictionaries[0].Phi.RawMatrix().Cols }

// draw adds a figure of the charts, which stand two to a row where the page is wide enough.
func (s *section) draw(charts ...figure.Chart) error {
	var all []byte
	for _, chart := range charts {
		f, err := figure.New(chart)
		if err != nil {
			return err
		}
		all = fmt.Appendf(all, "<figure>%s</figure>", f.SVG())
	}
	s.Figures = append(s.Figures, template.HTML(all))
	return nil
}

func (s *section) tabulate(table page.Table) {
	s.Tables = append(s.Tables, template.HTML(table.HTML()))
}

func (s *section) note(text string) { s.Notes = append(s.Notes, text) }

// noteCap says so if only the first few of some things are drawn.
func (s *section) noteCap(drawn, total int, things string) {
	if drawn < total {
		s.note(fmt.Sprintf("The first %d of %d %s are drawn.", drawn, total, things))
	}
}

func counted(count int, thing string) string {
	if count == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", count, thing)
}
