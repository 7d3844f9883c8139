// Package gradcheck compares an objective's autodiff gradient with every reference that there is for it.
package gradcheck

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/sparse"
)

// The dense engine and finite differences are slow, so they get a problem of at most this size.
const (
	reducedSamples    = 300
	reducedDirections = 64 // besides Φ's own columns
	reducedAtoms      = 8  // of an encoder
)

// Problem is a point at which to check an objective.
type Problem struct {
	Objective     objectives.Objective
	Encoder       encoders.Encoder
	Signals       *mat.Dense
	Width, Height int // of the signals as images, or 0
	Side          map[string][]float64
	Labels        []int // graph.Unlabeled for a sample without a class, or nil if none has one
	Groups        []int
	Phi           *mat.Dense // nil: Dims random unit columns
	Dims          int
	Sigma         float64 // 0: 0.4 times the codes' spread
	Seed          uint64

	learned graph.Learned // an encoder's
	copies  []int         // made up for an objective that reads them
}

// Verdict is the outcome of one comparison.
type Verdict string

// The verdicts.
const (
	Agrees       Verdict = "ok"
	Mismatch     Verdict = "MISMATCH"
	Inconclusive Verdict = "inconclusive" // rounding hides so small a gradient
	Misprint     Verdict = "differs, as expected"
)

// Comparison sets autodiff against one reference.
type Comparison struct {
	Reference     string  `json:"reference"`
	RelativeError float64 `json:"relative_error"`
	Tolerance     float64 `json:"tolerance"`
	Verdict       Verdict `json:"verdict"`
}

// Result holds the value and gradient on all the data, and the comparisons.
type Result struct {
	OK          bool         `json:"ok"`
	Objective   string       `json:"objective"`
	Sigma       float64      `json:"sigma"`
	Value       float64      `json:"value"`
	Gradient    [][]float64  `json:"gradient"`
	Comparisons []Comparison `json:"comparisons"`
	Notes       []string     `json:"notes,omitempty"`
}

// Complete fills in Φ and σ. With an encoder it also reduces the problem, and starts the encoder there.
func (p Problem) Complete() (Problem, error) {
	_, features := p.Signals.Dims()
	if p.Phi == nil {
		atoms, err := sparse.NoiseAtoms(p.Dims, features, p.Seed)
		if err != nil {
			return p, err
		}
		p.Phi = linalg.Dense(atoms.T())
	}
	var rows int
	rows, p.Dims = p.Phi.Dims()
	if rows != features {
		return p, fmt.Errorf("the matrix is %d×%d, and Φ needs a row for each of the %d features",
			rows, p.Dims, features)
	}
	p = p.withLabels().withCopies()
	responses := p.Signals
	if p.Encoder.Formula() != nil {
		var err error
		p, responses, err = p.encoded()
		if err != nil {
			return p, fmt.Errorf("encoder %q: %w", p.Encoder.Name(), err)
		}
	}
	p.Sigma = cmp.Or(p.Sigma, 0.4*linalg.Spread(linalg.Mul(responses, p.Phi)), 1)
	return p, nil
}

func (p Problem) withLabels() Problem {
	if samples, _ := p.Signals.Dims(); p.Labels == nil {
		p.Labels = slices.Repeat([]int{graph.Unlabeled}, samples)
	}
	return p
}

// withCopies takes the samples two at a time for copies of one original, if the objective asks for copies,
// or for groups that the data lacks. A gradient can be checked on any pairs.
func (p Problem) withCopies() Problem {
	// A formula that fails here does so again, on the user's own data.
	reads, _ := objectives.ReadsOf(p.Objective, p.Dims)
	if reads.Copies || reads.Groups && p.Groups == nil {
		for row := range p.Labels {
			p.copies = append(p.copies, row/2)
		}
	}
	return p
}

func (p Problem) pick(rows []int) Problem {
	p.Signals = linalg.Rows(p.Signals, rows)
	p.Labels = stratify.Pick(p.Labels, rows)
	p.Groups = stratify.Pick(p.Groups, rows)
	p.copies = stratify.Pick(p.copies, rows)
	p.Side = stratify.PickEach(p.Side, rows)
	return p
}

// labeled leaves out the samples without a class.
func (p Problem) labeled() Problem {
	isUnlabeled := func(row int) bool { return p.Labels[row] == graph.Unlabeled }
	return p.pick(slices.DeleteFunc(stratify.Complement(nil, len(p.Labels)), isUnlabeled))
}

func (p Problem) encoded() (_ Problem, responses *mat.Dense, err error) {
	start := p.withFewAtoms
	if p.Encoder.LearnsFrom() == encoders.FromPatches {
		start = p.withSmallLayers
	}
	p, err = start()
	if err != nil {
		return p, nil, err
	}
	responses, p.learned, err = p.Encoder.Formula().Start(p.data())
	if err != nil {
		return p, nil, err
	}
	columns, err := sparse.NoiseAtoms(p.Dims, responses.RawMatrix().Cols, p.Seed)
	if err == nil {
		p.Phi = linalg.Dense(columns.T())
	}
	return p, responses, err
}

func (p Problem) withFewAtoms() (Problem, error) {
	p, err := p.reduced()
	if err != nil || p.Encoder.LearnsFrom() == encoders.FromNothing {
		return p, err
	}
	atoms, err := sparse.NoiseAtoms(max(reducedAtoms, p.Dims), p.Signals.RawMatrix().Cols, p.Seed+2)
	p.learned = graph.Learned{graph.EncoderAtoms: atoms}
	return p, err
}

// withSmallLayers keeps the middles of a few images, and gives each of the encoder's dictionaries a few random atoms.
func (p Problem) withSmallLayers() (Problem, error) {
	const images, side, atoms = 12, 10, 3
	if p.Width == 0 {
		return p, errors.New("it needs images; if the rows are images, give their size with --image-size")
	}
	p = p.pick(p.sample(images))
	p.Signals, p.Width, p.Height = linalg.MiddleOfImages(p.Signals, p.Width, p.Height, side)
	p.learned = graph.Learned{}
	for {
		requests, err := p.Encoder.Formula().Requests(p.data())
		if err != nil || len(requests.Dictionaries) == len(p.learned) {
			return p, err
		}
		next := requests.Dictionaries[len(p.learned)]
		p.learned[next.Name], err = sparse.NoiseAtoms(min(atoms, next.Atoms), next.Features, p.Seed+2)
		if err != nil {
			return p, err
		}
	}
}

func (p Problem) data() graph.Data {
	return graph.Data{
		Signals: p.Signals, Labels: p.Labels, Groups: p.Groups, Copies: p.copies, Side: p.Side,
		Width: p.Width, Height: p.Height, Encoder: p.Encoder.Formula(), Learned: p.learned, Seed: p.Seed,
	}
}

// Compile builds a complete problem's graph, halfway through an update and with one draw of any noise.
func (p Problem) Compile(engine graph.Engine) (*graph.Program, error) {
	program, err := graph.Compile(p.Objective.Build, p.data(), p.Dims, engine)
	if err != nil {
		return nil, err
	}
	if _, err := program.Learned(p.Phi, p.Sigma); err != nil {
		return nil, err
	}
	noise := func() *mat.Dense { return linalg.NoiseLike(p.Signals) }
	return program, errors.Join(program.SetNoise(noise), program.SetStep(graph.Step{Number: 1, Progress: 0.5}))
}

func (p Problem) gradient(engine graph.Engine) (*mat.Dense, error) {
	program, err := p.Compile(engine)
	if err != nil {
		return nil, err
	}
	defer program.Close()
	_, gradient, err := program.Gradient(p.Phi, p.Sigma)
	return gradient, err
}

// Run checks a complete problem.
func Run(p Problem) (*Result, error) {
	program, err := p.Compile(graph.Fused)
	if err != nil {
		return nil, err
	}
	defer program.Close()
	value, gradient, err := program.Gradient(p.Phi, p.Sigma)
	if err != nil {
		return nil, err
	}
	r := &Result{OK: true, Objective: p.Objective.Name(), Sigma: p.Sigma, Value: value}
	if note := program.Note(); note != "" {
		r.Notes = append(r.Notes, note)
	}
	if p.copies != nil {
		r.Notes = append(r.Notes, "the samples were taken two at a time for copies of one original")
	}
	for i := range gradient.RawMatrix().Rows {
		r.Gradient = append(r.Gradient, gradient.RawRowView(i))
	}
	small, encoded := p, p.Encoder.Formula() != nil
	if !encoded {
		small, err = p.reduced()
		if err != nil {
			return nil, err
		}
	}
	if samples, features := small.Signals.Dims(); encoded {
		r.Notes = append(r.Notes, fmt.Sprintf("the encoder %s ran on %d samples in %d dimensions, "+
			"with a few random atoms",
			p.Encoder.Name(), samples, features))
	} else if small.Signals != p.Signals {
		r.Notes = append(r.Notes, fmt.Sprintf("finite differences and the dense engine ran on %d samples "+
			"in %d dimensions", samples, features))
	}
	if err := r.compareSlow(small); err != nil {
		return nil, err
	}
	if p.Objective.Name() == objectives.QMI().Name() && !encoded {
		form, err := objectives.Equation18(p.labeled().data(), p.Phi, p.Sigma)
		if err != nil {
			return nil, err
		}
		exact, err := p.tolerance(gradient)
		if err != nil {
			return nil, err
		}
		r.add("eq. 18, corrected", gradient, form.Gradient, exact, Mismatch)
		r.add("eq. 18, as printed", gradient, form.Printed, exact, Misprint)
		if r.Comparisons[len(r.Comparisons)-1].Verdict == Agrees {
			r.Notes = append(r.Notes,
				"the misprint in eq. 18 cancels here, as it does whenever all classes are equally large")
		}
	}
	return r, nil
}

// tolerance is 1e-10, or more where rounding is worse, as for data very far from the origin.
// Moving the last digit of each signal changes nothing but the rounding, and so measures it.
func (p Problem) tolerance(gradient *mat.Dense) (float64, error) {
	const least = 1e-10
	if p.Encoder.Formula() != nil { // It may sort or rank the signals, whose ties a nudge would break.
		return 10 * least, nil
	}
	random := rand.New(rand.NewPCG(1, 2))
	var nudged mat.Dense
	nudged.Apply(func(_, _ int, v float64) float64 { return v * (1 + 0x1p-52*random.NormFloat64()) }, p.Signals)
	p.Signals = &nudged
	again, err := p.gradient(graph.Fused)
	if err != nil {
		return 0, err
	}
	return max(least, 100*graph.RelativeError(gradient, again)), nil
}

// reduced keeps a subset of the samples, in a subspace that holds Φ, so that their codes stay the same.
func (p Problem) reduced() (Problem, error) {
	if len(p.Labels) > reducedSamples {
		p = p.pick(p.sample(reducedSamples))
	}
	if _, features := p.Signals.Dims(); features > p.Dims+reducedDirections {
		others, err := sparse.NoiseAtoms(reducedDirections, features, p.Seed+1)
		if err != nil {
			return p, err
		}
		var spanning mat.Dense
		spanning.Stack(p.Phi.T(), others)
		basis := linalg.Orthonormalize(&spanning)
		p.Signals, p.Phi = linalg.Mul(p.Signals, basis.T()), linalg.Mul(basis, p.Phi)
	}
	return p, nil
}

// sample draws from each class and from the unlabelled samples, and keeps copies together.
func (p Problem) sample(count int) []int {
	strata := slices.Clone(p.Labels)
	unlabeled := slices.Max(strata) + 1
	for row, label := range strata {
		if label == graph.Unlabeled {
			strata[row] = unlabeled
		}
	}
	rows := stratify.Sample(strata, count, p.Seed)
	if p.copies == nil {
		return rows
	}
	return stratify.Group(strata, p.copies).Rows(stratify.Pick(p.copies, rows))
}

func (r *Result) compareSlow(p Problem) error {
	program, err := p.Compile(graph.Fused)
	if err != nil {
		return err
	}
	defer program.Close()
	_, gradient, byLearned, err := program.Gradients(p.Phi, p.Sigma)
	if err != nil {
		return err
	}
	exact, err := p.tolerance(gradient)
	if err != nil {
		return err
	}
	moved, err := p.offStart(program, byLearned.Names())
	if err != nil {
		return err
	}
	program.SetLearned(moved)
	_, gradient, byLearned, err = program.Gradients(p.Phi, p.Sigma)
	if err != nil {
		return err
	}
	tolerance := max(1e-6, exact)
	differences, otherwise, err := closestDifferences(gradient, tolerance, func(step float64) (*mat.Dense, error) {
		return program.FiniteDifferences(p.Phi, p.Sigma, step)
	})
	if err != nil {
		return err
	}
	r.add("finite differences", gradient, differences, tolerance, otherwise)
	for _, name := range byLearned.Names() {
		differences, otherwise, err := closestDifferences(byLearned[name], tolerance,
			func(step float64) (*mat.Dense, error) {
				return program.FiniteDifferencesBy(name, p.Phi, p.Sigma, step)
			})
		if err != nil {
			return err
		}
		r.add("finite differences by "+name, byLearned[name], differences, tolerance, otherwise)
	}

	dense, err := p.Compile(graph.Dense)
	if err != nil {
		return err
	}
	defer dense.Close()
	dense.SetLearned(moved)
	_, wantByPhi, wantByLearned, err := dense.Gradients(p.Phi, p.Sigma)
	if err != nil {
		return err
	}
	r.add("dense engine", gradient, wantByPhi, exact, otherwise)
	for _, name := range byLearned.Names() {
		if p.Encoder.LearnsFrom() == encoders.FromPatches { // Its passes over the images do not reach Φ.
			r.add("dense engine by "+name, byLearned[name], wantByLearned[name], exact, otherwise)
		}
	}
	return nil
}

// offStart is the trained matrices and the states, a little away from their starts,
// where a gradient may happen to vanish.
func (p Problem) offStart(program *graph.Program, trained []string) (graph.Learned, error) {
	all, err := program.Learned(p.Phi, p.Sigma)
	if err != nil {
		return nil, err
	}
	moved, _ := program.State()
	for _, name := range trained {
		moved[name] = all[name]
	}
	return linalg.Jittered(moved), nil
}

// closestDifferences tries falling steps, since long ones cross the kinks of a hinge, a maximum or a mining rule.
// It returns the estimate closest to the gradient, and the verdict to give if that is not close enough.
func closestDifferences(
	gradient *mat.Dense, tolerance float64, differences func(step float64) (*mat.Dense, error),
) (closest *mat.Dense, otherwise Verdict, err error) {
	var previous *mat.Dense
	least, otherwise := math.Inf(1), Inconclusive
	for _, step := range []float64{1e-3, 3e-4, 1e-5, 1e-6, 1e-7, 3e-2} { // The last suits a matrix of small entries.
		estimate, err := differences(step)
		if err != nil && closest == nil {
			return nil, "", err
		}
		if err != nil {
			continue
		}
		off := graph.RelativeError(gradient, estimate)
		if off <= tolerance {
			return estimate, Mismatch, nil
		}
		if closest == nil || off < least {
			closest, least = estimate, off
		}
		// Differences that disagree as much among themselves prove nothing.
		if previous != nil && 3*graph.RelativeError(previous, estimate) <= off && mat.Norm(estimate, 2) > 0 {
			otherwise = Mismatch
		}
		previous = estimate
	}
	return closest, otherwise, nil
}

// add records a comparison, with the verdict to give if it is out of tolerance.
func (r *Result) add(reference string, gradient, want *mat.Dense, tolerance float64, otherwise Verdict) {
	c := Comparison{reference, graph.RelativeError(gradient, want), tolerance, otherwise}
	switch {
	case tolerance > 1e-2, mat.Norm(gradient, 2) == 0 && mat.Norm(want, 2) < 1e-12:
		c.Verdict = Inconclusive
	case c.RelativeError <= tolerance:
		c.Verdict = Agrees
	}
	r.Comparisons = append(r.Comparisons, c)
	r.OK = r.OK && (c.Verdict == Agrees || otherwise == Misprint)
}

// Err is nil only if every reference confirms the gradient.
func (r *Result) Err() error {
	switch {
	case r.OK:
		return nil
	case slices.ContainsFunc(r.Comparisons, func(c Comparison) bool { return c.Verdict == Mismatch }):
		return errors.New("the gradient does not match its references")
	}
	return errors.New("the check could not decide, as the gradient is zero here or rounding hides it; " +
		"try another --sigma, --sparsity or --seed, or scale the data")
}
