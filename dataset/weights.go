package dataset

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/wellknown"
)

// In a file, and while it is read, the weights are side data under a name of their own.

const weightsPrefix = wellknown.SampleWeights + "="

func (o Options) withWeightsAsSide() Options {
	if o.SampleWeight != "" {
		o.Side = append(slices.Clone(o.Side), weightsPrefix+o.SampleWeight)
	}
	return o
}

// takeWeights moves them out of the side data.
func (s *Set) takeWeights() error {
	if s == nil || s.Side[wellknown.SampleWeights] == nil {
		return nil
	}
	s.Weights = s.Side[wellknown.SampleWeights]
	delete(s.Side, wellknown.SampleWeights)
	if len(s.Side) == 0 {
		s.Side = nil
	}
	return errors.Join(linalg.CheckWeights(s.Weights, len(s.Weights)), s.Unlabeled.takeWeights())
}

func (s *Set) sideWithWeights() map[string][]float64 {
	if s.Weights == nil {
		return s.Side
	}
	side := map[string][]float64{wellknown.SampleWeights: s.Weights}
	maps.Copy(side, s.Side)
	return side
}

// asGiven turns the --side that stands for --sample-weight back into that.
func asGiven(flag [2]string) [2]string {
	if column, isWeights := strings.CutPrefix(flag[1], weightsPrefix); isWeights && flag[0] == string(roleSide) {
		return [2]string{"sample-weight", column}
	}
	return flag
}

// sideWords says what a column of side data is, for people.
func sideWords(name string) string {
	if name == wellknown.SampleWeights {
		return "sample weights"
	}
	return fmt.Sprintf("side data %s", text.Quote(name))
}
