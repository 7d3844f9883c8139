package encoders

import (
	"testing"

	"github.com/itdl-go/itdl/graph"
)

func TestAProgramKeepsItsEncoderOfANameThatWasBuiltInLater(t *testing.T) {
	defer func() { registry = newRegistry() }()
	for _, name := range []string{"topk", "lista", "columns"} {
		Register(Declare(New(name, func(e *graph.Encoding) graph.Expr { return e.Signals() }), Defaults{Batch: 7}))
		if found, err := Parse(name); err != nil || found.defaults.Batch != 7 {
			t.Errorf("%s is still the built-in one: %v", name, err)
		}
	}
}
