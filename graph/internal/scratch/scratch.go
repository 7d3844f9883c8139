// Package scratch holds the Gorgonia graph in which stock operations are written down, and runs them one at a time.
//
// Gorgonia takes a new node for an existing one if their 32-bit hashes, operations and shapes agree, whatever their
// operands are. So a [Graph] forgets its nodes whenever they are collected, which leaves only those of one unbroken
// chain of calls to meet each other. Among these it finds each node that may have been mistaken for another.
package scratch

import (
	"errors"
	"fmt"

	"gorgonia.org/gorgonia"
)

// Graph is a Gorgonia graph, and what is known of all the nodes that it has held.
type Graph struct {
	nodes    *gorgonia.ExprGraph
	standIns map[*gorgonia.Node]bool
	operands map[*gorgonia.Node][]*gorgonia.Node
	byHash   map[uint32][]*gorgonia.Node
	reads    map[*gorgonia.Node]int
	doubts   map[*gorgonia.Node]error
}

// New returns an empty graph.
func New() *Graph {
	g := &Graph{
		nodes:    new(gorgonia.ExprGraph),
		standIns: map[*gorgonia.Node]bool{},
		operands: map[*gorgonia.Node][]*gorgonia.Node{},
		byHash:   map[uint32][]*gorgonia.Node{},
		reads:    map[*gorgonia.Node]int{},
		doubts:   map[*gorgonia.Node]error{},
	}
	g.clear()
	return g
}

// clear keeps the graph's address, so that older nodes can still be used as operands.
func (g *Graph) clear() {
	*g.nodes = *gorgonia.NewGraph()
	// This takes the place of Gorgonia's own 1, at whose sight Log recycles its operand while others still hold it.
	g.nodes.AddNode(gorgonia.NewConstant(1.0))
}

// StandIn is a new input of another node's type and shape. It shows Gorgonia nothing to rewrite.
func (g *Graph) StandIn(like *gorgonia.Node) *gorgonia.Node {
	node := gorgonia.NewUniqueNode(
		gorgonia.In(g.nodes), gorgonia.WithType(like.Type()), gorgonia.WithShape(like.Shape()...),
		gorgonia.WithName(fmt.Sprint("stand-in #", len(g.standIns))),
	)
	g.standIns[node] = true
	g.operands[node] = nil
	return node
}

// Collect takes note of the nodes that were made since the last call, and empties the graph.
func (g *Graph) Collect() {
	c := chain{Graph: g, all: g.nodes.AllNodes(), requests: map[*gorgonia.Node]int{}, readers: map[*gorgonia.Node]int{}}
	for edges := g.nodes.Edges(); edges.Next(); {
		operand, node := edges.Edge().From().(*gorgonia.Node), edges.Edge().To().(*gorgonia.Node)
		c.readers[operand]++
		c.requests[node]++
	}
	var fresh []*gorgonia.Node
	for _, node := range c.all {
		if _, known := g.operands[node]; !known {
			g.operands[node] = g.present(node)
			fresh = append(fresh, node)
		}
	}
	c.findDoubts(fresh)
	g.clear()
}

// present lists the operands of a node that is in the graph now.
func (g *Graph) present(node *gorgonia.Node) (operands []*gorgonia.Node) {
	for from := g.nodes.From(node.ID()); from.Next(); {
		operands = append(operands, from.Node().(*gorgonia.Node))
	}
	return operands
}

// Operands lists, in order, those of a node that has been collected.
func (g *Graph) Operands(node *gorgonia.Node) []*gorgonia.Node { return g.operands[node] }

// Read counts one use of a collected node. It fails if the node may not be the one that its maker meant.
func (g *Graph) Read(node *gorgonia.Node) error {
	if _, known := g.operands[node]; !known && node.Graph() != nil {
		return errors.New("the node is from another graph, or was kept from another call of the formula")
	}
	g.reads[node]++
	if _, isLog, found := SoftMaxOf(node); found && isLog && g.reads[node] > 1 {
		return errors.New("a node of LogSoftMax, or of a SoftMax whose Log was taken, is used twice, and Gorgonia " +
			"makes the two alike; Wrap the SoftMax or LogSoftMax at once, and go on from that expression")
	}
	return g.doubts[node]
}
