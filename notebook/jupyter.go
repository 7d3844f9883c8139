package notebook

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// These types are the parts of nbformat 4.5 in use.
type (
	jupyterFile struct {
		Cells    []jupyterCell                `json:"cells"`
		Metadata map[string]map[string]string `json:"metadata"`
		Major    int                          `json:"nbformat"`
		Minor    int                          `json:"nbformat_minor"`
	}
	jupyterCell struct {
		Type     string          `json:"cell_type"`
		Count    int             `json:"execution_count,omitzero"`
		ID       string          `json:"id"`
		Metadata struct{}        `json:"metadata"`
		Outputs  []jupyterOutput `json:"outputs,omitzero"` // nil in Markdown; required in code, even if empty
		Source   []string        `json:"source"`
	}
	jupyterOutput struct {
		Data     jupyterData            `json:"data"`
		Metadata map[string]jupyterSize `json:"metadata"`
		Type     string                 `json:"output_type"`
	}
	jupyterData struct {
		PNG  []byte   `json:"image/png,omitempty"`
		HTML []string `json:"text/html,omitempty"`
		Text []string `json:"text/plain"`
	}
	jupyterSize struct {
		Width int `json:"width"`
	}
)

// jupyter returns the .ipynb file. It names no kernel: the cells are parts of one function, and run as a program.
func (n *Notebook) jupyter() ([]byte, error) {
	file := jupyterFile{Major: 4, Minor: 5, Metadata: map[string]map[string]string{
		"language_info": {"name": "go", "file_extension": ".go", "mimetype": "text/x-go", "pygments_lexer": "go"},
	}}
	count := 0
	for i, c := range n.cells {
		next := jupyterCell{Type: "markdown", ID: fmt.Sprintf("cell-%d", i+1), Source: lines(c.text)}
		if c.code {
			count++
			next.Type, next.Count, next.Outputs = "code", count, []jupyterOutput{}
		}
		for _, o := range c.outputs {
			next.Outputs = append(next.Outputs, o.jupyter())
		}
		file.Cells = append(file.Cells, next)
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	err := encoder.Encode(file)
	return text.Bytes(), err
}

// jupyter gives a figure as PNG, which code hosts show.
func (o output) jupyter() jupyterOutput {
	out := jupyterOutput{Type: "display_data", Metadata: map[string]jupyterSize{}}
	if o.figure == nil {
		out.Data = jupyterData{HTML: lines(o.table.HTML()), Text: lines(o.table.Text())}
		return out
	}
	width, _ := o.figure.Size()
	out.Data = jupyterData{PNG: o.figure.PNG(), Text: []string{"[figure]"}}
	out.Metadata["image/png"] = jupyterSize{width}
	return out
}

func lines(text string) []string { return slices.AppendSeq([]string{}, strings.Lines(text)) }
