package page

import (
	"fmt"
	"html"
	"strings"
	"text/tabwriter"
)

// Table is rows of text, of which the first names the columns.
type Table [][]string

// Add appends a row.
func (t *Table) Add(cells ...string) { *t = append(*t, cells) }

// HTML returns a table element. Its classes keep Jupyter from reading dollar signs as mathematics.
func (t Table) HTML() string {
	var b strings.Builder
	b.WriteString("<table class=\"tex2jax_ignore mathjax_ignore\">\n")
	tag := "th"
	for _, row := range t {
		b.WriteString("<tr>")
		for _, cell := range row {
			fmt.Fprintf(&b, "<%s>%s</%[1]s>", tag, html.EscapeString(Printable(cell)))
		}
		b.WriteString("</tr>\n")
		tag = "td"
	}
	return b.String() + "</table>\n"
}

// Text returns the rows with their columns lined up.
func (t Table) Text() string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, row := range t {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = Printable(cell)
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	_ = w.Flush() // a Builder cannot fail
	return b.String()
}
