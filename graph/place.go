package graph

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"runtime"
	"slices"
	"strings"
)

// place is the call stack at which a node or an error was made. It is read only if there is an error to report.
type place []uintptr

func here() place {
	const deepest = 48
	var stack [deepest]uintptr
	return slices.Clone(stack[:runtime.Callers(2, stack[:])])
}

// String is the file and line of the innermost call that the formula's author wrote, or "" in a built-in formula.
func (p place) String() string {
	frames := runtime.CallersFrames(p)
	for more := len(p) > 0; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if strings.HasSuffix(frame.Function, "graph.(*Graph).build") {
			break
		}
		if !isLibrary(frame) {
			return fmt.Sprintf("%s:%d", frame.File, frame.Line)
		}
	}
	return ""
}

// isLibrary knows this module's packages by their files, since an inlined closure takes the name of its caller.
func isLibrary(frame runtime.Frame) bool {
	for _, prefix := range []string{"runtime.", "slices.", "gorgonia.org/", "gonum.org/"} {
		if strings.HasPrefix(frame.Function, prefix) {
			return true
		}
	}
	_, thisFile, _, _ := runtime.Caller(0)
	module := path.Dir(path.Dir(thisFile))
	for _, folder := range []string{"/graph/", "/objectives/", "/encoders/", "/internal/"} {
		if strings.HasPrefix(frame.File, module+folder) {
			return !strings.HasSuffix(frame.File, "_test.go")
		}
	}
	return false
}

// locatedError is an error with its file and line.
type locatedError struct {
	line string
	err  error
}

func (e *locatedError) Error() string { return e.line + ": " + e.err.Error() }
func (e *locatedError) Unwrap() error { return e.err }

// locate puts the file and line before an error that has none yet.
func (p place) locate(err error) error {
	line := p.String()
	if _, located := errors.AsType[*locatedError](err); located || line == "" {
		return err
	}
	return &locatedError{line, err}
}

// currentPlace is that of the formula's present line, or of the operation whose backward step is being built.
func (g *Graph) currentPlace() place {
	if g.differentiating != nil {
		return g.differentiating.place
	}
	return here()
}

// fail is the expression of an error, which it gives the formula's file and line.
func (g *Graph) fail(err error) Expr { return Expr{g: g, err: here().locate(err)} }

func (g *Graph) failf(format string, arguments ...any) Expr {
	return g.fail(fmt.Errorf(format, arguments...))
}

// require makes the formula fail with e's error, even if its value does not depend on e.
func (g *Graph) require(e Expr) Expr {
	g.lack = cmp.Or(g.lack, e.Err())
	return e
}

// build runs the author's code. A panic, which is how Gorgonia reports many misuses, becomes an error.
func (g *Graph) build(body func() error) (err error) {
	defer func() {
		cause := recover()
		switch {
		case cause == nil:
		case g.dropped != nil:
			err = g.dropped
		default:
			err = here().locate(fmt.Errorf("the formula panicked: %v", cause))
		}
	}()
	return body()
}

// root is the formula's own graph, also from within a strip.
func (g *Graph) root() *Graph {
	if g.strip != nil {
		return g.strip.outer
	}
	return g
}
