package scratch

import (
	"encoding/binary"
	"fmt"
	"hash"
	"hash/fnv"
	"math"
	"reflect"
	"slices"

	"gorgonia.org/gorgonia"
)

const wrapEachStep = "Wrap the result of each step, and call Node anew for each use of an expression"

// chain is the nodes that were in the graph together.
type chain struct {
	*Graph
	all []*gorgonia.Node
	// Each time that a node is asked for, Gorgonia adds an edge from each operand, even if it returns an existing node.
	requests map[*gorgonia.Node]int // edges to a node
	readers  map[*gorgonia.Node]int // edges from it
}

func (c chain) findDoubts(fresh []*gorgonia.Node) {
	isFresh := map[*gorgonia.Node]bool{}
	for _, node := range fresh {
		isFresh[node] = true
		c.requests[node] -= len(c.operands[node]) // the request that made it
	}
	for _, node := range c.all {
		if c.standIns[node] {
			continue // Gorgonia compares inputs by their names.
		}
		if err := c.doubt(node, isFresh[node]); err != nil {
			c.doubts[node] = err
		}
	}
	for _, node := range fresh {
		c.byHash[node.Hashcode()] = append(c.byHash[node.Hashcode()], node)
	}
}

func (c chain) doubt(node *gorgonia.Node, isFresh bool) error {
	isLeaf, isRepeated := len(c.operands[node]) == 0, c.requests[node] > 0
	switch {
	case isLeaf && c.readers[node] > 1 && !isNamedByValue(node):
		return fmt.Errorf("there are two uses of %.40q, and Gorgonia merges constants or variables that print alike "+
			"or share a name; make them with Constant or Scalar", node.Name())
	case isRepeated && !hashesItsParameters(node, c.operands[node]):
		return fmt.Errorf("%v is applied twice to one node, and Gorgonia merges the two even if they differ; %s",
			node.Op(), wrapEachStep)
	case !isLeaf && (isRepeated || !isFresh) && c.hasTwin(node), c.readers[node] > 0 && c.shadowsAnother(node):
		return fmt.Errorf("%.40q has the hash of another node, and Gorgonia may have merged them; %s",
			node.Name(), wrapEachStep)
	}
	return nil
}

// isNamedByValue holds for the usual scalar constant, which can only merge with an equal one.
func isNamedByValue(node *gorgonia.Node) bool {
	return node.Op() != nil && node.IsScalar() && node.Value() != nil && node.Name() == fmt.Sprint(node.Value().Data())
}

// shadowsAnother says that an earlier node, which is not the same, would be replaced by this one as an operand.
func (c chain) shadowsAnother(node *gorgonia.Node) bool {
	isConstant := node.Op() != nil && len(c.operands[node]) == 0 // The graph holds only a copy of it.
	return !isConstant && slices.ContainsFunc(c.byHash[node.Hashcode()], func(earlier *gorgonia.Node) bool {
		return !c.isSame(node, earlier)
	})
}

func (c chain) isSame(a, b *gorgonia.Node) bool {
	if a == b || c.standIns[a] || c.standIns[b] {
		return a == b
	}
	return reflect.DeepEqual(a.Op(), b.Op()) && reflect.DeepEqual(a.Value(), b.Value()) &&
		slices.EqualFunc(c.operands[a], c.operands[b], c.isSame)
}

// hasTwin says that the node's operation gives the same hash on other operands of the chain, or that there are too
// many of those to try. A node's hash is FNV-1a of some bytes, which end with the hashes of its operands.
func (c chain) hasTwin(node *gorgonia.Node) bool {
	const mostTries = 1 << 24
	operands := c.operands[node]
	if math.Pow(float64(len(c.all)), float64(len(operands))) > mostTries {
		return true
	}
	written := recorder{Hash32: fnv.New32a()}
	node.WriteHash(&written)
	start := fnv.New32a()
	start.Write(written.bytes[:len(written.bytes)-4*len(operands)])

	var search func(state uint32, place int, differs bool) bool
	search = func(state uint32, place int, differs bool) bool {
		if place == len(operands) {
			return differs && state == node.Hashcode()
		}
		return slices.ContainsFunc(c.all, func(other *gorgonia.Node) bool {
			return search(continueFNV(state, other.Hashcode()), place+1, differs || !c.isSame(other, operands[place]))
		})
	}
	return search(start.Sum32(), 0, false)
}

func continueFNV(state, word uint32) uint32 {
	const prime = 16777619
	var bytes [4]byte
	binary.LittleEndian.PutUint32(bytes[:], word)
	for _, b := range bytes {
		state = (state ^ uint32(b)) * prime
	}
	return state
}

// recorder keeps what is written to a hash.
type recorder struct {
	hash.Hash32
	bytes []byte
}

func (r *recorder) Write(bytes []byte) (int, error) {
	r.bytes = append(r.bytes, bytes...)
	return len(bytes), nil
}
