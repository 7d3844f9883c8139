package notebook

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"
)

const lessonName = "lesson"

// program is a parsed source file.
type program struct {
	positions *token.FileSet
	file      *ast.File
	lines     []string
}

// parse cuts a program into cells. Those of Say stay empty until it runs.
func parse(source string) (*Notebook, error) {
	source = strings.ReplaceAll(source, "\r\n", "\n")
	p := program{positions: token.NewFileSet(), lines: strings.Split(source, "\n")}
	var err error
	p.file, err = parser.ParseFile(p.positions, "main.go", source, parser.ParseComments)
	if err != nil {
		return nil, err
	}
	var cells, helpers []cell
	for _, declaration := range p.file.Decls {
		switch function, _ := declaration.(*ast.FuncDecl); {
		case function == nil || function.Name.Name == "main":
		case function.Name.Name == lessonName:
			cells = p.lessonCells(function.Body)
		default:
			first, last := p.span(function)
			if function.Doc != nil {
				first, _ = p.span(function.Doc)
			}
			helpers = append(helpers, cell{code: true, text: strings.Join(p.lines[first-1:last], "\n")})
		}
	}
	if len(cells) == 0 || !strings.HasPrefix(cells[0].text, "# ") {
		return nil, fmt.Errorf("the source needs a function %s that opens with a comment \"# Title\"", lessonName)
	}
	if helpers != nil {
		cells = append(append(cells, cell{text: "## Helpers\n\nThe functions that the cells above call."}), helpers...)
	}
	return &Notebook{cells}, nil
}

func (p program) span(node ast.Node) (first, last int) {
	return p.positions.Position(node.Pos()).Line, p.positions.Position(node.End()).Line
}

func (p program) lessonCells(body *ast.BlockStmt) []cell {
	var pieces []cell
	for _, statement := range body.List {
		first, last := p.span(statement)
		pieces = append(pieces, cell{code: !isSay(statement), first: first, last: last})
	}
	for _, comment := range p.file.Comments {
		first, last := p.span(comment)
		withinStatement := slices.ContainsFunc(pieces, func(c cell) bool { return c.first <= first && first <= c.last })
		if body.Pos() < comment.Pos() && comment.End() < body.End() && !withinStatement {
			pieces = append(pieces, cell{text: strings.TrimSpace(comment.Text()), first: first, last: last})
		}
	}
	slices.SortFunc(pieces, func(a, b cell) int { return a.first - b.first })

	var cells []cell
	for _, piece := range pieces {
		if previous := len(cells) - 1; piece.code && previous >= 0 && cells[previous].code {
			piece.first, cells = cells[previous].first, cells[:previous]
		}
		if piece.code {
			indented := "\n" + strings.Join(p.lines[piece.first-1:piece.last], "\n")
			piece.text = strings.ReplaceAll(indented, "\n\t", "\n")[1:]
		}
		cells = append(cells, piece)
	}
	return cells
}

func isSay(statement ast.Stmt) bool {
	expression, ok := statement.(*ast.ExprStmt)
	if !ok {
		return false
	}
	call, ok := expression.X.(*ast.CallExpr)
	if !ok {
		return false
	}
	method, ok := call.Fun.(*ast.SelectorExpr)
	return ok && method.Sel.Name == "Say"
}
