package features

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Scaling names a rule for the columns, followed by "+unit" if rows then get unit length.
type Scaling string

// The scalings. Range maps each column's training values onto [0, 1], and Standard to
// mean 0 and deviation 1. Robust is Standard from the median and the outer deciles, with values beyond two
// deviations compressed, so that outliers have little say. Relevance is Standard times each column's correlation ratio
// with the class, so that among many columns the uninformative ones fade. Bounded is Standard for an ordinary column,
// but outliers cannot raise a column's deviation past twice that of Robust, and values end at 30 deviations.
// All ignore a column that is constant in training.
const (
	Unscaled      Scaling = "none"
	Unit          Scaling = "unit"
	Range         Scaling = "range"
	RangeUnit     Scaling = "range+unit"
	Standard      Scaling = "standard"
	StandardUnit  Scaling = "standard+unit"
	Robust        Scaling = "robust"
	RobustUnit    Scaling = "robust+unit"
	Bounded       Scaling = "bounded"
	BoundedUnit   Scaling = "bounded+unit"
	Relevance     Scaling = "relevance"
	RelevanceUnit Scaling = "relevance+unit"
)

// Validate refuses a scaling that is not one of the constants.
func (s Scaling) Validate() error {
	known := []Scaling{
		Unscaled, Unit, Range, RangeUnit, Standard, StandardUnit, Robust, RobustUnit, Bounded, BoundedUnit,
		Relevance, RelevanceUnit,
	}
	if !slices.Contains(known, s) {
		return fmt.Errorf("unknown scaling %q; choose from %v", s, known)
	}
	return nil
}

// Scaler maps x to z = (x − Offset)/Spread, then to within ±Limit if that is positive, then to 2·asinh(z/2) if Soft
// is set, and then to unit length if Unit is set.
// A Spread of zero maps the column to zero.
type Scaler struct {
	Offset []float64 `json:"offset"`
	Spread []float64 `json:"spread"`
	Unit   bool      `json:"unit"`
	Soft   bool      `json:"soft,omitzero"`
	Limit  float64   `json:"limit,omitzero"`
}

// FitScaler measures the columns of x. [Relevance] needs [FitLabelledScaler].
func FitScaler(x mat.Matrix, scaling Scaling) (Scaler, error) {
	if err := scaling.Validate(); err != nil {
		return Scaler{}, err
	}
	if scaling.isRelevance() {
		return Scaler{}, fmt.Errorf("the scaling %q needs the samples' classes", scaling)
	}
	rows, err := linalg.Checked("samples", x)
	if err != nil {
		return Scaler{}, err
	}
	samples, width := rows.Dims()
	s := Scaler{
		Offset: make([]float64, width),
		Spread: slices.Repeat([]float64{1}, width),
		Unit:   strings.HasSuffix(string(scaling), "unit"),
	}
	if scaling == Unscaled || scaling == Unit {
		return s, nil
	}
	low, high := slices.Clone(rows.RawRowView(0)), slices.Clone(rows.RawRowView(0))
	for i := range samples {
		for j, v := range rows.RawRowView(i) {
			low[j], high[j] = min(low[j], v), max(high[j], v)
		}
	}
	for j := range width {
		s.Offset[j], s.Spread[j] = low[j], high[j]-low[j]
		if math.IsInf(s.Spread[j], 0) {
			return Scaler{}, fmt.Errorf("column %d runs from %g to %g, a range too wide for float64",
				j+1, low[j], high[j])
		}
		if s.Spread[j] <= 0x1p-50*math.Abs(low[j]) { // constant but for rounding
			s.Spread[j] = 0
		}
	}
	switch scaling {
	case Standard, StandardUnit:
		s.standardize(rows)
	case Robust, RobustUnit:
		s.Soft = true
		s.centerRobustly(rows)
	case Bounded, BoundedUnit:
		s.bound(rows)
	}
	return s, nil
}

// standardize takes its moments from range-scaled values, whose squares cannot overflow.
func (s *Scaler) standardize(x *mat.Dense) {
	samples, width := x.Dims()
	row, means, squares := make([]float64, width), make([]float64, width), make([]float64, width)
	for i := range samples {
		s.scaleColumns(row, x.RawRowView(i))
		for j, v := range row { // Welford's update
			step := v - means[j]
			means[j] += step / float64(i+1)
			squares[j] += step * (v - means[j])
		}
	}
	for j := range width {
		s.Offset[j] += means[j] * s.Spread[j]
		s.Spread[j] *= math.Sqrt(squares[j] / float64(samples))
	}
}

func (s Scaler) scaleColumns(dst, row []float64) {
	for j, v := range row {
		if s.Spread[j] == 0 {
			dst[j] = 0 * v // a missing value stays missing
		} else {
			dst[j] = (v - s.Offset[j]) / s.Spread[j]
		}
	}
}

// Scale writes the scaled row to dst, and returns the length that it was divided by. NaN marks a
// missing value; the length is then estimated from the rest. Both slices have the scaler's width.
func (s Scaler) Scale(dst, row []float64) (length float64) {
	s.scaleColumns(dst, row)
	if s.Limit > 0 {
		for j, z := range dst {
			dst[j] = max(-s.Limit, min(z, s.Limit))
		}
	}
	if s.Soft {
		for j, z := range dst {
			dst[j] = soften(z)
		}
	}
	if !s.Unit {
		return 1
	}
	if linalg.FirstNonFinite(dst) < 0 {
		return linalg.Normalize(dst)
	}
	observed := slices.DeleteFunc(slices.Clone(dst), math.IsNaN)
	length = floats.Norm(observed, 2)
	if length > 0 {
		length *= math.Sqrt(float64(len(dst)) / float64(len(observed)))
		floats.Scale(1/length, dst)
	}
	return length
}

// Unscale undoes Scale in place, given the length that it returned. A value that was past the Limit stays at it.
func (s Scaler) Unscale(row []float64, length float64) {
	for j, v := range row {
		v *= length
		if s.Soft {
			v = unsoften(v)
		}
		row[j] = v*s.Spread[j] + s.Offset[j]
	}
}
