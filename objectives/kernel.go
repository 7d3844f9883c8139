package objectives

import "github.com/itdl-go/itdl/graph"

var kernelParameter = Parameter{Name: "kernel", Words: []string{"gaussian", "laplacian", "student"}}

// kernelOf is the kernel of the codes that the kernel parameter chooses.
func kernelOf(g *graph.Graph, value Values, sigma graph.Expr) graph.Kernel {
	kernels := [...]func(x, sigma graph.Expr) graph.Kernel{graph.Gaussian, graph.Laplacian, graph.StudentT}
	return kernels[int(value("kernel"))](g.Codes(), sigma)
}
