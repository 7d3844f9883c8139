package report

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/train"
	"github.com/itdl-go/itdl/update"
)

const maxPoints = 800

func (s *subject) codes(ctx context.Context, out *section) error {
	rows, scatter := s.scattered(out)
	if !s.linear() {
		return s.encodersCodes(ctx, linalg.Rows(s.data.X, rows), scatter, out)
	}
	signals, err := s.completeSignals(ctx, linalg.Rows(s.data.X, rows), out)
	if err != nil {
		return err
	}
	var before, after []*mat.Dense
	for _, d := range s.dictionaries {
		phi, err := s.startingPhi(signals, d)
		if err != nil {
			return err
		}
		before = append(before, linalg.Mul(signals, phi))
		after = append(after, linalg.Mul(signals, d.Phi))
	}
	out.Explanation = explainCodes(sideBySide(after))
	if err := out.draw(s.beforeAndAfter(scatter, "", sideBySide(before), sideBySide(after))...); err != nil {
		return err
	}
	if class := s.truth[rows[0]]; s.dedicated() && class < len(s.dictionaries) && len(scatter.Classes) > 2 {
		out.Explanation += " The second figure takes the atoms of one class alone, " +
			"which serve to tell it from the rest."
		alone := figure.Scatter{
			Classes: []string{s.dictionaries[class].Class, "the rest"},
			Labels:  make([]int, len(rows)),
		}
		for i, row := range rows {
			if s.truth[row] != class {
				alone.Labels[i] = 1
			}
		}
		return out.draw(s.beforeAndAfter(alone, "One class: ", before[class], after[class])...)
	}
	return nil
}

// startingPhi is the Φ that the update began with, so that making the atoms orthonormal is not shown as its work.
func (s *subject) startingPhi(signals *mat.Dense, d train.Dictionary) (*mat.Dense, error) {
	if !s.updated() {
		return d.Phi, nil
	}
	problem := update.Problem{Signals: signals, Atoms: d.Selected}
	start, err := update.Start(problem, update.Settings{Constraint: s.config.Update.Constraint})
	if err != nil {
		return nil, err
	}
	return start.Phi, nil
}

func explainCodes(codes *mat.Dense) string {
	switch _, width := codes.Dims(); width {
	case 1:
		return "Each point is a sample's one coefficient, in a band for its class."
	case 2:
		return "Each point is a sample's whole code."
	default:
		return fmt.Sprintf("Each point is a sample's code of %d numbers, seen along the first two principal "+
			"components. Classes that overlap here may part along the others.", width)
	}
}

func (s *subject) encodersCodes(ctx context.Context, samples *mat.Dense, scatter figure.Scatter, out *section) error {
	codes, err := s.model.Encode(ctx, samples)
	if err != nil {
		return err
	}
	out.Explanation, scatter = explainCodes(codes), withCodes(scatter, "Codes of the encoder", codes)
	if s.sparsity() <= 2 {
		scatter.XLabel, scatter.YLabel = "code 1", "code 2"
	}
	return out.draw(scatter)
}

// scattered picks the rows to draw from the first classes that have any, and labels them.
func (s *subject) scattered(out *section) (rows []int, scatter figure.Scatter) {
	present := 0
	for class, own := range stratify.Members(s.truth) {
		if len(own) == 0 {
			continue
		}
		present++
		if present > maxClasses {
			continue
		}
		scatter.Classes = append(scatter.Classes, s.evaluation.Classes[class])
		for _, row := range own {
			rows, scatter.Labels = append(rows, row), append(scatter.Labels, present-1)
		}
	}
	out.noteCap(maxClasses, present, "classes")
	if len(rows) > maxPoints {
		kept := stratify.Sample(scatter.Labels, maxPoints, 0)
		out.note(fmt.Sprintf("The points are a stratified draw of %d from %d samples.", len(kept), len(rows)))
		rows, scatter.Labels = stratify.Pick(rows, kept), stratify.Pick(scatter.Labels, kept)
	}
	return rows, scatter
}

// completeSignals fills the gaps in samples from their reconstructions, and returns their signals.
func (s *subject) completeSignals(ctx context.Context, samples *mat.Dense, out *section) (*mat.Dense, error) {
	if missing := missingEntries(samples); len(missing) > 0 {
		rebuilt, err := s.model.Reconstruct(ctx, samples)
		if err != nil {
			return nil, err
		}
		for _, at := range missing {
			samples.Set(at[0], at[1], rebuilt.At(at[0], at[1]))
		}
		out.note("For these pictures only, missing values are filled in from the model's reconstructions, " +
			"which flatters the separation.")
	}
	return s.model.Signals(ctx, samples)
}

func missingEntries(m *mat.Dense) (entries [][2]int) {
	for i := range m.RawMatrix().Rows {
		for j, v := range m.RawRowView(i) {
			if math.IsNaN(v) {
				entries = append(entries, [2]int{i, j})
			}
		}
	}
	return entries
}

func (s *subject) beforeAndAfter(scatter figure.Scatter, prefix string, before, after *mat.Dense) []figure.Chart {
	titled := func(title string, codes *mat.Dense) figure.Chart {
		if prefix != "" {
			title = prefix + strings.ToLower(title)
		}
		return withCodes(scatter, title, codes)
	}
	if !s.updated() {
		return []figure.Chart{titled("As selected", before)}
	}
	return []figure.Chart{titled("Before the update", before), titled("After the update", after)}
}

func withCodes(scatter figure.Scatter, title string, codes *mat.Dense) figure.Scatter {
	scatter.Title, scatter.XLabel, scatter.YLabel, scatter.Points = title, "atom 1", "atom 2", codes
	if _, width := codes.Dims(); width > 2 {
		scatter.XLabel, scatter.YLabel, scatter.Points = "component 1", "component 2", principalPlane(codes)
	}
	return scatter
}

func sideBySide(parts []*mat.Dense) *mat.Dense {
	var entries []float64
	rows, _ := parts[0].Dims()
	for i := range rows {
		for _, part := range parts {
			entries = append(entries, part.RawRowView(i)...)
		}
	}
	return mat.NewDense(rows, len(entries)/rows, entries)
}

// principalPlane returns the rows' first two principal components. It uses the power
// method, because codes may have thousands of columns and the other components are not needed.
func principalPlane(codes *mat.Dense) *mat.Dense {
	const iterations = 200
	rest := linalg.Centered(codes)
	rows, columns := rest.Dims()
	plane, random := mat.NewDense(rows, 2, nil), rand.New(rand.NewPCG(0, 0))
	for component := range 2 {
		direction, scores := mat.NewVecDense(columns, nil), mat.NewVecDense(rows, nil)
		for i := range rows {
			scores.SetVec(i, random.NormFloat64())
		}
		for range iterations {
			direction.MulVec(rest.T(), scores)
			linalg.Normalize(direction.RawVector().Data)
			scores.MulVec(rest, direction)
		}
		for i := range rows {
			plane.Set(i, component, scores.AtVec(i))
			floats.AddScaled(rest.RawRowView(i), -scores.AtVec(i), direction.RawVector().Data)
		}
	}
	return plane
}
