// Gallery is the itdl command with ten more objectives and an encoder from the literature,
// each a short file to copy from.
package main

import (
	"github.com/itdl-go/itdl/cli"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

// methods wraps the supervised formulas in OnLabeled, so that they keep their meaning beside unlabelled samples.
var methods = []objectives.Objective{
	objectives.New("wda", graph.OnLabeled(wda)),
	objectives.New("renyi", graph.OnLabeled(renyi)),
	objectives.New("low-rank", graph.OnLabeled(lowRank)),
	objectives.New("arcface", graph.OnLabeled(arcFace)),
	objectives.New("fastap", graph.OnLabeled(fastAP)),
	objectives.New("barlow-twins", barlowTwins),
	objectives.New("mmd", mmd),
	objectives.New("mlkr", mlkr),
	objectives.New("vib", graph.OnLabeled(vib)),
	objectives.New("byol", byol),
}

func main() {
	objectives.Register(methods...)
	encoders.Register(encoders.New("task-driven", taskDriven))
	cli.Main()
}
