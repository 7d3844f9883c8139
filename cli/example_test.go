package cli_test

import (
	"github.com/itdl-go/itdl/cli"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

// A command line of your own. As the body of a main function, this has every command of itdl and one more objective:
//
//	go run . gradcheck --objective spread
//	go run . train data.csv -o model.itdl --objective "nca + 0.1*spread"
//
// Encoders, classifiers and feature steps are registered in the same way. Main exits, so no output is checked here.
func ExampleMain() {
	objectives.Register(objectives.New("spread", func(g *graph.Graph) graph.Expr {
		return g.Codes().Centered().Square().Mean()
	}))
	cli.Main()
}
