package selection

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Weighting is a rule for the weights λ of a selector's criteria. Below, gᵢ is the
// best gain of criterion i at the first step. Where gᵢ or g₁ is not positive
// the ratio means nothing, and λᵢ is 1.
type Weighting string

const (
	// Paper is equation 13 as printed, λᵢ = gᵢ/g₁. It widens the gaps in scale between the criteria.
	Paper Weighting = "paper"
	// Balanced is its reciprocal, λᵢ = g₁/gᵢ, which makes the best first gains equal.
	Balanced Weighting = "balanced"
	// Explicit takes Selector.Weights.
	Explicit Weighting = "explicit"
)

// negligibleGain is the gain up to which a criterion counts as having found nothing.
const negligibleGain = 1e-12

// Selector scores an atom by a weighted sum of criteria. The zero value is itds.
type Selector struct {
	// Name is one of Names, or any label if Criteria is given. Default: "itds".
	Name string
	// Criteria are the terms of the sum. Default: those of the named selector.
	Criteria []Criterion
	// Weighting sets the weights. Default: Explicit if Weights is given; otherwise
	// the named selector's own, or else Balanced.
	Weighting Weighting
	// Weights has a weight for each criterion, for Explicit alone.
	Weights []float64
}

func builtIn() []Selector {
	return []Selector{
		{Name: "itds", Criteria: []Criterion{Compactness{}, Discrimination{}, Reconstruction{}}},
		{Name: "itds-projection", Criteria: []Criterion{Compactness{}, Projection{}, Reconstruction{}}},
		{Name: "compactness", Criteria: []Criterion{Compactness{}}},
		{Name: "discrimination", Criteria: []Criterion{Discrimination{}}},
		{Name: "reconstruction", Criteria: []Criterion{Reconstruction{}}},
		{Name: "projection", Criteria: []Criterion{Projection{}}},
		{Name: "somp", Criteria: []Criterion{correlation{}}},
		{Name: "mmi1", Criteria: []Criterion{Compactness{}}},
		{Name: "mmi2", Criteria: []Criterion{Compactness{}, classEntropy{}}, Weights: []float64{1, 1}},
		{Name: "srsc", Criteria: []Criterion{fisher{}, Reconstruction{}}},
		{Name: "random", Criteria: []Criterion{chance{}}},
	}
}

// Names lists the selectors that Named knows.
func Names() []string {
	var names []string
	for _, selector := range known() {
		names = append(names, selector.Name)
	}
	return names
}

// Named returns a built-in selector, or one of [Register]. It ignores case and surrounding spaces,
// unless a selector has the very name that is given.
func Named(name string) (Selector, error) {
	selectors := known()
	at := slices.IndexFunc(selectors, func(s Selector) bool { return s.Name == name })
	if at < 0 {
		at = slices.IndexFunc(selectors, func(s Selector) bool {
			return strings.EqualFold(s.Name, strings.TrimSpace(name))
		})
	}
	if at < 0 {
		return Selector{}, fmt.Errorf("selection: unknown selector %q; choose from %s",
			name, strings.Join(Names(), ", "))
	}
	return selectors[at], nil
}

// Validate returns the error that Shared and Dedicated would give for s, so that it can be refused before other work.
func (s Selector) Validate() error {
	_, err := s.WithDefaults()
	return err
}

// WithDefaults checks s, and returns it as Shared and Dedicated would use it,
// with its criteria and weighting spelt out.
func (s Selector) WithDefaults() (Selector, error) {
	if len(s.Criteria) == 0 {
		named, err := Named(cmp.Or(s.Name, "itds"))
		if err != nil {
			return s, err
		}
		s.Name, s.Criteria = named.Name, named.Criteria
		if s.Weighting == "" && len(s.Weights) == 0 {
			s.Weighting, s.Weights = named.Weighting, named.Weights
		}
	}
	if c := slices.Index(s.Criteria, nil); c >= 0 {
		return s, fmt.Errorf("selection: criterion %d is nil", c+1)
	}
	if len(s.Weights) > 0 {
		s.Weighting = cmp.Or(s.Weighting, Explicit)
	}
	s.Weighting = cmp.Or(s.Weighting, Balanced)
	return s, s.checkWeights()
}

func (s Selector) checkWeights() error {
	switch {
	case s.Weighting != Paper && s.Weighting != Balanced && s.Weighting != Explicit:
		return fmt.Errorf("selection: unknown weighting %q; choose from %s, %s, %s",
			s.Weighting, Paper, Balanced, Explicit)
	case s.Weighting != Explicit && len(s.Weights) > 0:
		return fmt.Errorf("selection: weights are given, but the %s weighting sets its own", s.Weighting)
	case s.Weighting != Explicit:
		return nil
	case len(s.Weights) != len(s.Criteria):
		return fmt.Errorf("selection: %d weights for %d criteria", len(s.Weights), len(s.Criteria))
	case linalg.FirstNonFinite(s.Weights) >= 0 || slices.Min(s.Weights) < 0 || slices.Max(s.Weights) == 0:
		return fmt.Errorf("selection: the weights are %v; they must be finite, not negative and not all zero",
			s.Weights)
	}
	return nil
}

// weigh returns the weights, given each criterion's gains at the first step.
func (s Selector) weigh(gains [][]float64, candidates []int) []float64 {
	if s.Weighting == Explicit {
		return s.Weights
	}
	best, weights := make([]float64, len(gains)), make([]float64, len(gains))
	for c := range gains {
		best[c] = math.Inf(-1)
		for _, k := range candidates {
			best[c] = max(best[c], gains[c][k])
		}
		switch {
		case min(best[0], best[c]) <= negligibleGain:
			weights[c] = 1
		case s.Weighting == Paper:
			weights[c] = best[c] / best[0]
		default:
			weights[c] = best[0] / best[c]
		}
	}
	return weights
}
