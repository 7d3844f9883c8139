package objectives

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// CheckSettings gives [CheckWith] the problems that a formula needs. The zero value is what [Check] uses.
// A size that is given holds in every problem; the others differ from it and from each other where they can.
type CheckSettings struct {
	// Dims is T. Default: 4, 3 and 1, in different problems.
	Dims int
	// Features is n. Default: 7, or T + 3.
	Features int
	// Classes is p, at least 2. Default: 3 and 2, in different problems.
	Classes int
	// Samples is the least N. Default: from about 10 to 100.
	Samples int
	// Encoder stands between the signals and Φ, with random atoms. Its gradients are checked too. Default: none.
	Encoder graph.Encoder
	// Width and Height make the signals images of that size, for an Encoder that reads them. Features is then a
	// multiple of their pixels. Default: no images.
	Width, Height int
}

func (s CheckSettings) validate() error {
	if min(s.Dims, s.Features, s.Classes, s.Samples, s.Width, s.Height) < 0 || s.Classes == 1 {
		return fmt.Errorf("cannot check with T = %d, n = %d, %d classes and N = %d: "+
			"none may be negative, and there must be two classes",
			s.Dims, s.Features, s.Classes, s.Samples)
	}
	return nil
}

// trial is a small problem on which Check evaluates an objective.
type trial struct {
	name           string
	objective      Objective
	signals, phi   *mat.Dense
	noise          *mat.Dense // an encoder's
	reads          graph.Reads
	labels         []int
	groups, copies []int
	side           map[string][]float64
	dedicated      bool
	width, height  int
	encoder        graph.Encoder
	encoding       graph.Learned // the encoder's matrices
	sigma          float64
	reach          float64 // the largest ‖gradient‖·‖Φ‖ of any regular trial
}

// newTrial draws overlapping classes. The settings override the given T and the given sizes of the classes.
func (s CheckSettings) newTrial(objective Objective, dims int, classSizes ...int) trial {
	if s.Features > 0 && s.Encoder == nil {
		dims = max(1, min(dims, s.Features-1))
	}
	dims = cmp.Or(s.Dims, dims)
	features := cmp.Or(s.Features, s.Width*s.Height, max(7, dims+3))
	t := trial{objective: objective, sigma: 1.5, encoder: s.Encoder, width: s.Width, height: s.Height}
	t.addClasses(s.classSizes(dims, classSizes))
	t.name = fmt.Sprintf("N = %d, n = %d, T = %d and %d classes", len(t.labels), features, dims, slices.Max(t.labels)+1)

	random := rand.New(rand.NewPCG(uint64(len(t.labels)), uint64(dims)))
	t.signals = normal(len(t.labels), features, 1, random)
	for i, class := range t.labels {
		t.signals.RawRowView(i)[class%features] += 1.5
	}
	t.noise = linalg.NoiseLike(t.signals)
	t.drawPhi(t.startEncoder(features+dims+2, random), dims, random)
	t.supplyData(random)
	return t
}

// classSizes fits the usual sizes to the settings.
func (s CheckSettings) classSizes(dims int, usual []int) []int {
	classes := cmp.Or(s.Classes, len(usual))
	if s.Classes == 0 && classes == dims && classes > 2 {
		classes++
	}
	sizes := make([]int, classes)
	total := 0
	for class := range sizes {
		sizes[class] = usual[class%len(usual)]
		total += sizes[class]
	}
	for class := 0; total < s.Samples; class = (class + 1) % classes {
		if sizes[class] > 1 { // A class of one is so on purpose.
			sizes[class]++
			total++
		}
	}
	return sizes
}

// addClasses makes most samples one of two copies, and puts the originals into groups that mix the classes.
func (t *trial) addClasses(sizes []int) {
	const groups = 5
	original := -1
	for class, size := range sizes {
		for i := range size {
			if i%2 == 0 {
				original++
			}
			t.labels = append(t.labels, class)
			t.copies = append(t.copies, original)
			t.groups = append(t.groups, original%groups)
		}
	}
}

func normal(rows, columns int, deviation float64, random *rand.Rand) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return deviation * random.NormFloat64() }, m)
	return m
}

// drawPhi takes, of several draws, the Φ whose codes keep farthest from 0 and from their mean.
// A formula of directions is singular there, and at T = 1 a code easily comes too near for finite differences.
func (t *trial) drawPhi(responses *mat.Dense, dims int, random *rand.Rand) {
	const draws = 100
	best := -1.0
	for range draws {
		phi := normal(responses.RawMatrix().Cols, dims, 0.5, random)
		codes := linalg.Mul(responses, phi)
		squares := slices.Concat(linalg.SquaredNorms(codes), linalg.SquaredNorms(linalg.Centered(codes)))
		if clearance := slices.Min(squares) / (slices.Max(squares) + tiny); t.phi == nil || clearance > best {
			t.phi, best = phi, clearance
		}
		if dims > 1 {
			return
		}
	}
}

// startEncoder returns the responses. An encoder that fails here does so again when the trial is compiled.
func (t *trial) startEncoder(atoms int, random *rand.Rand) *mat.Dense {
	_, features := t.signals.Dims()
	if t.encoder == nil {
		return t.signals
	}
	t.encoding = graph.Learned{graph.EncoderAtoms: normal(atoms, features, 0.5, random)}
	responses, started, err := t.encoder.Start(graph.Data{
		Signals: t.signals, Width: t.width, Height: t.height, Learned: t.encoding,
	})
	if err != nil {
		return t.signals
	}
	t.encoding = linalg.Jittered(started)
	return responses
}

// supplyData takes the labels off a third of the originals if the objective asks which samples have one,
// and gives it side data.
func (t *trial) supplyData(random *rand.Rand) {
	all := t.labels
	t.labels = slices.Clone(all)
	for _, rows := range stratify.Members(all) {
		for i, row := range rows {
			if i/2%3 == 1 {
				t.labels[row] = graph.Unlabeled
			}
		}
	}
	t.reads = t.supplySide(random)
	if !t.reads.Mask {
		t.labels = all
		t.reads = t.supplySide(random)
	}
}

// supplySide gives the trial each column that its objective asks for. The values are ¼, ½ and ¾, which serve as
// weights, shares or domains. It returns what else the objective reads, if it compiles.
func (t *trial) supplySide(random *rand.Rand) graph.Reads {
	t.side = map[string][]float64{}
	for {
		program, err := graph.Compile(t.objective.Build, t.data(), t.phi.RawMatrix().Cols, graph.Fused)
		if err == nil {
			program.Close()
			return program.Reads()
		}
		missing, ok := errors.AsType[interface {
			error
			MissingSide() string
		}](err)
		if !ok || t.side[missing.MissingSide()] != nil {
			return graph.Reads{}
		}
		for range t.labels {
			t.side[missing.MissingSide()] = append(t.side[missing.MissingSide()], float64(1+random.IntN(3))/4)
		}
	}
}

func (t trial) data() graph.Data {
	return graph.Data{
		Signals: t.signals, Labels: t.labels, Dedicated: t.dedicated, Groups: t.groups, Copies: t.copies,
		Width: t.width, Height: t.height, Side: t.side, Encoder: t.encoder, Learned: t.encoding,
	}
}

// shuffled has the rows in another order. Copies keep theirs among themselves, which says which view is the first.
func (t trial) shuffled() trial {
	order := rand.New(rand.NewPCG(3, 4)).Perm(len(t.labels))
	remaining := stratify.Members(t.copies)
	for i, row := range order {
		original := t.copies[row]
		order[i] = remaining[original][0]
		remaining[original] = remaining[original][1:]
	}
	t.signals = linalg.Rows(t.signals, order)
	t.noise = linalg.Rows(t.noise, order)
	t.labels = stratify.Pick(t.labels, order)
	t.groups = stratify.Pick(t.groups, order)
	t.copies = stratify.Pick(t.copies, order)
	t.side = stratify.PickEach(t.side, order)
	return t
}

func (s CheckSettings) regularTrials(objective Objective) []trial {
	trials := []trial{s.newTrial(objective, 4, 19, 11, 7), s.newTrial(objective, 1, 14, 9)}
	if s.Classes > 2 || s.Encoder != nil {
		return trials
	}
	dedicated := s.newTrial(objective, 3, 90, 11)
	dedicated.name = "dedicated atoms, " + dedicated.name
	dedicated.dedicated = true
	return append(trials, dedicated)
}

func (s CheckSettings) degenerateTrials(objective Objective) []trial {
	lone := s.newTrial(objective, 2, 8, 1, 4)
	lone.name = "a class of one sample"
	altered := func(name string, alter func(t *trial)) trial {
		t := s.newTrial(objective, 3, 6, 5)
		t.name = name
		alter(&t)
		return t
	}
	return []trial{
		lone,
		altered("all rows equal", func(t *trial) {
			t.signals.Apply(func(_, j int, _ float64) float64 { return float64(j) }, t.signals)
		}),
		altered("all rows zero", func(t *trial) { t.signals.Zero() }),
		altered("a repeated row", func(t *trial) { t.signals.SetRow(0, t.signals.RawRowView(1)) }),
		altered("an outlier", func(t *trial) { t.signals.Set(0, 0, 1e4) }),
		altered("a σ so small that no sample has a neighbour", func(t *trial) { t.sigma = 1e-4 }),
	}
}
