package notebook

import (
	_ "embed"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
)

//go:embed notebook_test.go
var ownSource string

func lesson(nb *Notebook, name string, err error) {
	// # Title
	table := Table{{"name"}} // trailing
	show := func() {
		// inner
		nb.Show(table)
	}

	// Prose.
	table.Add(name)
	show()
	nb.Say("%s is %s.",
		name, Markdown("*bold*"))
	nb.Check(err)
}

func TestCellsFollowTheSource(t *testing.T) {
	n, err := parse(strings.ReplaceAll(strings.ReplaceAll(ownSource, "\r", ""), "\n", "\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	if err := n.record(func() { lesson(n, "<x>", nil) }); err != nil {
		t.Fatal(err)
	}
	want := []string{
		"# Title", "table := Table{{\"name\"}} // trailing\nshow := func() {\n\t// inner\n\tnb.Show(table)\n}",
		"Prose.", "table.Add(name)\nshow()", "`<x>` is *bold*.", "nb.Check(err)",
	}
	for i, text := range want {
		if c := n.cells[i]; c.text != text || c.code != (i%2 == 1) || (len(c.outputs) == 1) != (i == 3) {
			t.Errorf("cell %d is %+v, want %q", i, c, text)
		}
	}
	if !slices.ContainsFunc(n.cells, func(c cell) bool { return strings.HasPrefix(c.text, "func TestCellsFollowTheSource") }) {
		t.Error("the other functions are not shown")
	}
}

func TestFailures(t *testing.T) {
	n, err := parse(ownSource)
	if err != nil {
		t.Fatal(err)
	}
	if err := n.record(func() { lesson(n, "", errors.ErrUnsupported) }); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("Check gave %v", err)
	}
	if n.record(func() { n.Say("outside") }) == nil {
		t.Error("Say outside the lesson was accepted")
	}
	if n.record(func() { n.Plot(nil) }) == nil {
		t.Error("a nil chart was accepted")
	}
	if _, err := parse("package main\nfunc lesson() { println() }"); err == nil {
		t.Error("a lesson with no title was accepted")
	}
}

func TestCodeSpanHoldsAnyText(t *testing.T) {
	for text, want := range map[string]string{
		"<script>": "&lt;script&gt;", "`a`` *b*": "`a`` *b*", "a\n\n# b": "a  # b", "[x](y)\\": "[x](y)\\", "```": "```",
	} {
		var got strings.Builder
		if err := goldmark.Convert([]byte(codeSpan(text)), &got); err != nil || got.String() != "<p><code>"+want+"</code></p>\n" {
			t.Errorf("%q became %q (%v)", text, got.String(), err)
		}
	}
}
