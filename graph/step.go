package graph

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
)

// This file has the inputs that change from one step of an update to the next.

// Step says where in an update a formula is evaluated. A program begins at the zero Step.
type Step struct {
	// Number, with the data's Seed, decides what Random draws.
	Number int
	// Progress is what [Graph.Progress] gives, from 0 to 1.
	Progress float64
	// Encoding makes an encoder's Random zero, as it is for new samples. It suits held-out data.
	Encoding bool
}

// Random is standard normal noise that is new in each step of the update. Each call is a draw of its own, which
// the seed, the step and the order of the calls decide. A check of the gradient holds it fixed.
//
//	sample := mean.Add(deviation.MulElem(g.Random(mean.Dims())))
func (g *Graph) Random(rows, columns int) Expr { return g.random(&g.draws, rows, columns) }

// Random is [Graph.Random] while the encoder trains, and in the start of a learned matrix. It is zero when encoding.
func (e *Encoding) Random(rows, columns int) Expr {
	return e.graph().random(&e.graph().encoderDraws, rows, columns)
}

func (g *Graph) random(draws *[]Expr, rows, columns int) Expr {
	if min(rows, columns) < 1 {
		return g.failf("Random: the shape is %d×%d", rows, columns)
	}
	if err := memory.Check(fmt.Sprintf("Random(%d, %d)", rows, columns), memory.Floats(rows, columns)); err != nil {
		return g.fail(err)
	}
	draw := g.input(g.uniqueName("random"), rows, columns)
	*draws = append(*draws, draw)
	return draw
}

// Progress is a scalar that rises evenly from 0 at the first step of the update to 1 after the last one that it may
// take. It serves warm-ups and annealing.
func (g *Graph) Progress() Expr {
	if g.progress.node == nil {
		g.progress = g.input("progress")
	}
	return g.progress
}

// Progress is [Graph.Progress]. It is 1 when encoding.
func (e *Encoding) Progress() Expr { return e.graph().Progress() }

// SetStep moves the program to a step, and draws its noise.
func (p *Program) SetStep(step Step) error {
	if p.value == nil {
		return errClosed
	}
	if !(0 <= step.Progress && step.Progress <= 1) {
		return fmt.Errorf("the progress must be from 0 to 1, not %v", step.Progress)
	}
	p.step = step
	return setStep(step, p.value.g, p.gradient.g)
}

// setStep gives graphs of one formula the same values.
func setStep(step Step, graphs ...*Graph) error {
	first := graphs[0]
	var errs []error
	share := func(value *mat.Dense, input func(*Graph) Expr) {
		for _, g := range graphs {
			errs = append(errs, input(g).let(value).Err())
		}
	}
	if first.progress.node != nil {
		share(mat.NewDense(1, 1, []float64{step.Progress}), (*Graph).Progress)
	}
	for i, draw := range first.draws {
		noise := normal(draw, first.data.Seed, step.Number, 2*i)
		share(noise, func(g *Graph) Expr { return g.draws[i] })
	}
	for i, draw := range first.encoderDraws {
		rows, columns := draw.Dims()
		noise := mat.NewDense(rows, columns, nil)
		if !step.Encoding {
			noise = normal(draw, first.data.Seed, step.Number, 2*i+1)
		}
		share(noise, func(g *Graph) Expr { return g.encoderDraws[i] })
	}
	return errors.Join(errs...)
}

// normal has the shape of an expression. Each seed, step and stream has numbers of its own.
func normal(like Expr, seed uint64, step, stream int) *mat.Dense {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[0:], seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(step))
	binary.LittleEndian.PutUint64(key[16:], uint64(stream))
	random := rand.New(rand.NewChaCha8(key))
	rows, columns := like.Dims()
	noise := mat.NewDense(rows, columns, nil)
	entries := linalg.Entries(noise)
	for i := range entries {
		entries[i] = random.NormFloat64()
	}
	return noise
}

// Noise is N×n. In a mini-batch of training it is new Gaussian noise, with the deviation of a typical feature.
// Everywhere else it is zero, but for a check of the gradient. Added to the signals, it keeps an encoder from learning
// them by heart.
func (e *Encoding) Noise() Expr {
	g := e.graph()
	if rows, features := g.signals.Dims(); g.noise.node == nil {
		g.noise = g.constant("noise", mat.NewDense(rows, features, nil))
	}
	return g.noise
}

// SetNoise gives [Encoding.Noise] the N×n matrix that draw returns. It calls draw only if the encoder asks for noise.
func (p *Program) SetNoise(draw func() *mat.Dense) error {
	if p.value == nil {
		return errClosed
	}
	if p.value.g.noise.node == nil {
		return nil
	}
	rows, features := p.signals.Dims()
	noise, err := checkedShape("noise", draw(), rows, features)
	if err != nil {
		return err
	}
	return errors.Join(p.value.g.noise.let(noise).Err(), p.gradient.g.noise.let(noise).Err())
}
