package graph

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
)

// This file has what an encoder may ask of the stages before the update, and how those read it.

// Requests is what an encoder leaves to the dictionary and selection stages. Names are those of [Learned] matrices.
type Requests struct {
	// Dictionaries are in the formula's order, so each can be learned on what the earlier ones give.
	Dictionaries []DictionaryRequest
	Choices      []Choice
	// Selects says that the formula has called [Encoding.SelectBy].
	Selects bool
}

// DictionaryRequest is a call of [Encoding.Dictionary], for so many atoms of so many features.
type DictionaryRequest struct {
	Name            string
	Atoms, Features int
	// Later names the matrices that the formula makes after it, which may depend on it.
	Later []string
}

// Choice is a call of [Encoding.Choose]. Its answer is a 1×1 matrix that holds one of the options.
type Choice struct {
	Name    string
	Options []int
	// Later is as in [DictionaryRequest].
	Later []string
}

// Dictionary is so many atoms for the rows of signals, such as a sample of patches. Training learns them by K-SVD at
// sparsity 1, and the update then trains them as a [Encoding.Learned] matrix. Where no atoms are given, as in a
// check of the gradient, they start as random rows of length 1.
//
// The first dictionary is the model's atoms. Selection runs the formula with all its candidates in their place,
// so take the number of atoms from Dims.
func (e *Encoding) Dictionary(name string, signals Expr, atoms int) Expr {
	g, saved := e.graph(), encoderPrefix+name
	return g.signals.then(func() Expr {
		if _, repeated := g.intermediates[saved]; repeated || atoms < 1 {
			return g.failf("Dictionary %q needs a name of its own, and at least one atom", name)
		}
		_, features := signals.Dims()
		g.intermediates[saved] = signals
		g.requests.Dictionaries = append(g.requests.Dictionaries,
			DictionaryRequest{Name: saved, Atoms: atoms, Features: features})
		start := g.data.Learned[saved]
		if linalg.IsEmpty(start) || start.RawMatrix().Cols != features {
			start = randomAtoms(atoms, features)
		}
		dictionary := e.Learned(name, g.constant("atoms", start))
		if len(g.requests.Dictionaries) == 1 {
			g.atoms = dictionary
		}
		return dictionary
	}, signals)
}

func randomAtoms(count, features int) *mat.Dense {
	random := rand.New(rand.NewPCG(uint64(count), uint64(features)))
	atoms := mat.NewDense(count, features, nil)
	for k := range count {
		atom := atoms.RawRowView(k)
		for j := range atom {
			atom[j] = random.NormFloat64()
		}
		linalg.Normalize(atom)
	}
	return atoms
}

// SelectBy lets the selection choose the first [Encoding.Dictionary] among more candidates, by what these responses
// say of the class. They have a row for each signal, and with K atoms, column j belongs to atom j mod K.
// That is how [Images.Flatten] lays out channels that follow the atoms.
func (e *Encoding) SelectBy(responses Expr) {
	if g := e.graph(); g.nodes != nil {
		g.requests.Selects = true
		g.intermediates[selectedBy] = responses
	}
}

const selectedBy = "selection"

// Choose is a whole number that training picks by validation before the update, such as the size of a grid.
// List the options in order: the search starts in the middle, which is also the answer until it has run.
// A model saves the answer as "encoder." and the name.
func (e *Encoding) Choose(name string, first int, others ...int) int {
	g, options := e.graph(), append([]int{first}, others...)
	g.requests.Choices = append(g.requests.Choices, Choice{Name: encoderPrefix + name, Options: options})
	answer := options[len(options)/2]
	given := g.data.Learned[encoderPrefix+name]
	for _, option := range options {
		if !linalg.IsEmpty(given) && given.At(0, 0) == float64(option) {
			answer = option
		}
	}
	e.Statistic(name, g.Scalar(float64(answer)))
	return answer
}

// Requests builds the formula for this data, and computes nothing.
func (e Encoder) Requests(data Data) (Requests, error) {
	g, err := e.build(data)
	if err != nil {
		return Requests{}, err
	}
	var names []string
	for _, l := range g.learned {
		names = append(names, l.name)
	}
	after := func(name string) []string { return names[slices.Index(names, name)+1:] }
	for i, request := range g.requests.Dictionaries {
		g.requests.Dictionaries[i].Later = after(request.Name)
	}
	for i, choice := range g.requests.Choices {
		g.requests.Choices[i].Later = after(choice.Name)
	}
	return g.requests, nil
}

// DictionarySignals computes the rows that the named dictionary is to be learned from.
// It also returns the matrices that those depend on, which it starts unless the data gives them.
func (e Encoder) DictionarySignals(data Data, name string) (signals *mat.Dense, used Learned, err error) {
	part, used, err := e.intermediate(data, name)
	if err != nil {
		return nil, nil, err
	}
	signals, err = part.compute()
	return signals, used, err
}

// SelectionResponses computes what the formula gives [Encoding.SelectBy] for some signals.
// The matrices that it depends on start on the data.
func (e Encoder) SelectionResponses(data Data, signals *mat.Dense) (*mat.Dense, error) {
	_, used, err := e.intermediate(data, selectedBy)
	if err != nil {
		return nil, err
	}
	maps.Copy(used, data.Learned)
	part, _, err := e.intermediate(Data{Signals: signals, Width: data.Width, Height: data.Height, Learned: used},
		selectedBy)
	if err != nil {
		return nil, err
	}
	return part.compute()
}

// intermediate returns a part of the formula, ready to compute, and the matrices that it depends on.
func (e Encoder) intermediate(data Data, name string) (Expr, Learned, error) {
	g, err := e.build(data)
	if err != nil {
		return Expr{}, nil, err
	}
	part, found := g.intermediates[name]
	if !found {
		return Expr{}, nil, fmt.Errorf("the encoder has no %q", name)
	}
	if part.Err() != nil {
		return Expr{}, nil, part.Err()
	}
	used, err := g.start(g.matricesUnder(part))
	return part, used, err
}

// matricesUnder lists the learned matrices that an expression reads, and those that their starts read.
func (g *Graph) matricesUnder(e Expr) []learned {
	read := map[*gorgonia.Node]bool{}
	var visit func(node *gorgonia.Node)
	visit = func(node *gorgonia.Node) {
		if node != nil && !read[node] {
			read[node] = true
			for _, operand := range operands(node) {
				visit(operand)
			}
		}
	}
	visit(e.node)
	for _, l := range slices.Backward(g.learned) {
		if read[l.input.node] {
			visit(l.start.node)
		}
	}
	return slices.DeleteFunc(slices.Clone(g.learned), func(l learned) bool { return !read[l.input.node] })
}
