package graph

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/simd"
)

// backpropagate has Gorgonia differentiate the output by each variable. A graph can do so only once.
func (g *Graph) backpropagate(output, upstream Expr, variables []Expr) ([]Expr, error) {
	g.terms = map[*gorgonia.Node][]Expr{output.node: {upstream}}
	var nodes gorgonia.Nodes
	for _, variable := range variables {
		nodes = append(nodes, variable.node)
	}
	if _, err := gorgonia.Backpropagate(gorgonia.Nodes{output.node}, gorgonia.Nodes{upstream.node}, nodes); err != nil {
		return nil, fmt.Errorf("differentiating the formula: %w", err)
	}
	gradients := make([]Expr, len(variables))
	for i, variable := range variables {
		gradients[i] = g.sumOfTerms(variable.node)
		if err := gradients[i].Err(); err != nil {
			return nil, err
		}
	}
	return gradients, nil
}

// sumOfTerms is the gradient by a node, from the terms that its readers gave. Gorgonia offers this sum too, but made of
// stock additions, any of which it may have merged with another whose hash collides. A primitive cannot be merged.
func (g *Graph) sumOfTerms(node *gorgonia.Node) Expr {
	sum := g.terms[node][0]
	for _, term := range g.terms[node][1:] {
		sum = entrywise("Add", simd.Map{Op: simd.Plus, Scale: 1}, term, nil).apply(sum, term)
	}
	return sum
}

func (o *op) DiffWRT(inputs int) []bool {
	flows := slices.Repeat([]bool{o.backward != nil}, inputs)
	for _, i := range o.constants {
		flows[i] = false
	}
	return flows
}

// SymDiff builds the backward step. Gorgonia calls it after those of all the output's readers.
func (o *op) SymDiff(_ gorgonia.Nodes, output, _ *gorgonia.Node) (gorgonia.Nodes, error) {
	gradients := make(gorgonia.Nodes, len(o.inputs))
	if o.backward == nil {
		return gradients, nil
	}
	g := o.inputs[0].g
	g.differentiating = o
	defer func() { g.differentiating = nil }()
	for i, gradient := range o.backward(Expr{g: g, node: output}, g.sumOfTerms(output)) {
		if slices.Contains(o.constants, i) {
			continue
		}
		input := o.inputs[i].node
		gradient = gradient.like(input)
		if gradient.Err() != nil {
			return nil, o.place.locate(gradient.Err())
		}
		g.terms[input] = append(g.terms[input], gradient)
		gradients[i] = gradient.node
	}
	return gradients, nil
}

// carriesGradient says that a gradient flows back from one node to another.
func carriesGradient(from, to *gorgonia.Node) bool {
	seen := map[*gorgonia.Node]bool{}
	var reaches func(node *gorgonia.Node) bool
	reaches = func(node *gorgonia.Node) bool {
		o := opOf(node)
		if node == to || seen[node] || o == nil {
			return node == to
		}
		seen[node] = true
		for i, flows := range o.DiffWRT(len(o.inputs)) {
			if flows && reaches(o.inputs[i].node) {
				return true
			}
		}
		return false
	}
	return reaches(from)
}
