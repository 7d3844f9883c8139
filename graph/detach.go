package graph

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Detach is e with its gradient stopped: it has e's value, and counts as a constant. It works in strips too.
// Finite differences hold it at the value that it has where the gradient is taken, so that the two still agree.
//
//	rounded := x.Add(sign.Sub(x).Detach()) // the value of sign, with the gradient of x
func (e Expr) Detach() Expr {
	return e.then(func() Expr {
		return primitive{
			name: "Detach", shape: shapeOf(e.node), detaches: true,
			forward: func(in []*mat.Dense) (*mat.Dense, error) { return in[0], nil },
			held:    func(_, anchor []*mat.Dense) (*mat.Dense, error) { return anchor[0], nil },
		}.apply(e)
	})
}

// anchors holds the inputs that some primitives had at the point around which finite differences are taken.
type anchors map[*op][]*mat.Dense

// hold fixes the detached values at those of this point, in each call of Value until release.
func (p *Program) hold(phi mat.Matrix, sigma float64) (release func(), err error) {
	if p.value == nil {
		return nil, errClosed
	}
	g := p.value.g
	g.anchors = anchors{}
	release = func() { g.anchors = nil }
	if slices.ContainsFunc(p.value.machine.steps, func(s step) bool { return s.op != nil && s.op.held != nil }) {
		_, err = p.Value(phi, sigma)
	} else {
		err = p.bind(p.value, phi, sigma)
	}
	if err != nil {
		release()
		return nil, err
	}
	return release, nil
}

// compute is the forward step, with the detached values held if the graph has anchors. The first such run sets them.
func (o *op) compute(inputs []*mat.Dense) (*mat.Dense, error) {
	if o.fill != nil {
		output := o.inputs[0].g.buffers.matrix(o.shape.dims())
		return output, o.fill(output, inputs)
	}
	anchors := o.inputs[0].g.anchors
	if anchors == nil || o.held == nil {
		return o.forward(inputs)
	}
	if anchors[o] == nil {
		anchors[o] = inputs
	}
	return o.held(inputs, anchors[o])
}
