// Package notebook turns a run of a plain Go program into a Jupyter notebook and an HTML page.
//
// The program embeds its own source and has a function named lesson. In its body, a comment
// between statements becomes Markdown, a call of [Notebook.Say] becomes the prose that it
// computes, and the other statements become code cells, with the tables and figures that they
// showed. The program's other functions follow at the end.
//
//	//go:embed main.go
//	var source string
//
//	func main() { notebook.Main("mine", source, lesson) }
//
//	func lesson(ctx context.Context, nb *notebook.Notebook, data *dataset.Set) {
//		// # The title
//		nb.Plot(notebook.Lines{Series: []notebook.Series{{Y: data.X.RawRowView(0)}}})
//		nb.Say("The first of %d samples is a %s.", len(data.Labels), data.Labels[0])
//	}
package notebook

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/page"
)

// Notebook collects what a lesson shows. Its methods must be called on the lesson's goroutine.
type Notebook struct {
	cells []cell
}

// A cell is Markdown or code, and comes from the lines first to last of the source.
type cell struct {
	code        bool
	text        string
	first, last int
	outputs     []output
}

// An output is a figure, or else a table.
type output struct {
	figure *figure.Figure
	table  page.Table
}

// Table is rows of text, of which the first names the columns.
type Table [][]string

// Add appends a row.
func (t *Table) Add(cells ...string) { *t = append(*t, cells) }

// Markdown is prose of the program's own, which [Notebook.Say] does not quote.
type Markdown string

// Percent writes a fraction as a percentage.
func Percent(fraction float64) string { return page.Percent(fraction) }

// Versus completes "a is … b" for two accuracies, as in "1.50 points above".
func Versus(a, b float64) Markdown { return Markdown(page.Versus(a, b)) }

// failure carries an error out of a lesson.
type failure struct{ error }

// Check ends the lesson with err, unless it is nil.
func (*Notebook) Check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

// Say writes a paragraph of Markdown, formatted as by fmt. Arguments of type string may be a
// user's, so they are set as code, where nothing is markup. It must be a statement of the lesson's own body.
func (n *Notebook) Say(format string, args ...any) {
	quoted := slices.Clone(args)
	for i, arg := range quoted {
		if text, isText := arg.(string); isText {
			quoted[i] = codeSpan(text)
		}
	}
	n.current(false).text = fmt.Sprintf(format, quoted...)
}

// Plot shows charts, two to a row.
func (n *Notebook) Plot(charts ...Chart) {
	drawn := make([]figure.Chart, len(charts))
	for i, chart := range charts {
		if chart == nil {
			n.Check(fmt.Errorf("chart %d is nil", i+1))
		}
		drawn[i] = chart.chart()
	}
	f, err := figure.Grid(2, drawn...)
	n.Check(err)
	c := n.current(true)
	c.outputs = append(c.outputs, output{figure: f})
}

// Show shows a table.
func (n *Notebook) Show(table Table) {
	c := n.current(true)
	c.outputs = append(c.outputs, output{table: page.Table(slices.Clone(table))})
}

// current finds, on the call stack, the cell that the lesson is running.
func (n *Notebook) current(code bool) *cell {
	counters := make([]uintptr, 64)
	frames := runtime.CallersFrames(counters[:runtime.Callers(2, counters)])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if !strings.HasSuffix(frame.Function, "."+lessonName) {
			continue
		}
		for i, c := range n.cells {
			if c.code == code && c.first <= frame.Line && frame.Line <= c.last {
				return &n.cells[i]
			}
		}
	}
	panic(failure{
		fmt.Errorf("output must come from the function %s, and Say must be a statement of its body", lessonName),
	})
}

// record runs a lesson, and returns the error that ended it.
func (n *Notebook) record(lesson func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	lesson()
	return nil
}

// codeSpan fences text with more backticks than it has in a row.
func codeSpan(text string) string {
	text, fence := page.Printable(text), "`"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	if len(fence) > 1 || text == "" {
		text = " " + text + " "
	}
	return fence + text + fence
}
