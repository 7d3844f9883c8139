package encoders

import "github.com/itdl-go/itdl/graph"

// This file has the questions that the stages of training put to an encoder. None asks what kind it is.
//
//	dictionary, selection   What are the atoms learned from?   LearnsFrom
//	update                  What are the responses?            Formula
//	update                  What shortens them to a code?      TrainsPhi
//	afterwards              Does a code rebuild its signal?    Rebuilds

// Source is what an encoder's atoms are learned from.
type Source int

// The sources.
const (
	FromSignals Source = iota // whole signals
	FromNothing               // there is no dictionary, so neither that stage nor the selection runs
	FromPatches               // what the formula gives graph.Encoding.Dictionary
)

// LearnsFrom says what the dictionary and the selection work on.
func (e Encoder) LearnsFrom() Source {
	switch {
	case e.formula != nil && e.defaults.Images:
		return FromPatches
	case e.IsPrincipal():
		return FromNothing
	}
	return FromSignals
}

// Formula is the expression of the responses. It is nil if they are the signals themselves.
func (e Encoder) Formula() graph.Encoder {
	if e.formula == nil {
		return nil
	}
	return func(in *graph.Encoding) graph.Expr {
		var unknown error
		responses := e.formula(in, e.tuning.Values(&unknown))
		if unknown != nil {
			return in.Wrap(nil, unknown)
		}
		return responses
	}
}

// TrainsPhi says that the update trains Φ. Otherwise it climbs on the responses themselves,
// and Φ then becomes their leading principal directions.
func (e Encoder) TrainsPhi() bool { return e.LearnsFrom() == FromSignals }

// Rebuilds says that a model's atoms turn a code back into its signal, as nearly as least squares can.
func (e Encoder) Rebuilds() bool { return e.formula == nil || e.LearnsFrom() == FromNothing }

// Attach returns the data with this encoder between its signals and its codes, as the update sees them.
func (e Encoder) Attach(data graph.Data) graph.Data {
	data.Encoder = e.Formula()
	data.Unprojected = !e.TrainsPhi()
	return data
}
