package objectives

import "github.com/itdl-go/itdl/graph"

// ProxyNCA is NCA against one learned point for each class, so its cost is linear in N. With x the centred codes,
//
//	mean of log softmax over the classes c of −‖xᵢ − proxy_c‖²/2σ², at c = cᵢ
//
// It learns "proxies", p×T, which start at the class means.
func ProxyNCA() Objective {
	return New("proxy-nca", graph.OnLabeled(func(g *graph.Graph) graph.Expr {
		x := g.Codes().Centered()
		proxies := g.Learned("proxies", classMeans(g, x))
		return logLikelihood(g, x.SquaredDistances(proxies).DivElem(g.Sigma().Square().Scale(-2)))
	}))
}
