package notebook

import (
	"fmt"
	"html"
	"strings"

	"github.com/alecthomas/chroma/v2"
	"github.com/alecthomas/chroma/v2/lexers"
	"github.com/yuin/goldmark"

	"github.com/itdl-go/itdl/internal/page"
)

// html returns the self-contained page.
func (n *Notebook) html() ([]byte, error) {
	var body strings.Builder
	for _, c := range n.cells {
		var err error
		if c.code {
			err = highlight(&body, c.text)
		} else {
			err = goldmark.Convert([]byte(c.text), &body)
		}
		if err != nil {
			return nil, err
		}
		for _, o := range c.outputs {
			if o.figure != nil {
				fmt.Fprintf(&body, "<figure>%s</figure>\n", o.figure.SVG())
			} else {
				body.WriteString(o.table.HTML())
			}
		}
	}
	title, _, _ := strings.Cut(strings.TrimPrefix(n.cells[0].text, "# "), "\n")
	return page.Document(title, body.String()), nil
}

func highlight(body *strings.Builder, code string) error {
	tokens, err := chroma.Tokenise(chroma.Coalesce(lexers.Go), nil, code)
	if err != nil {
		return err
	}
	body.WriteString(`<pre class="source">`)
	for _, token := range tokens {
		if class, text := styleClass(token.Type), html.EscapeString(token.Value); class == "" {
			body.WriteString(text)
		} else {
			fmt.Fprintf(body, `<span class="%s">%s</span>`, class, text)
		}
	}
	body.WriteString("</pre>\n")
	return nil
}

func styleClass(kind chroma.TokenType) string {
	switch {
	case kind.InCategory(chroma.Keyword):
		return "keyword"
	case kind.InCategory(chroma.Literal):
		return "literal"
	case kind.InCategory(chroma.Comment):
		return "comment"
	case kind == chroma.NameFunction:
		return "call"
	}
	return ""
}
