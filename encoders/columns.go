package encoders

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/objectives"
)

const (
	columnsBatch   = 1000
	rampsPerColumn = 8
)

// Columns learns how much each column matters, and nothing else, which is the right amount to learn from a small table.
// Its responses are each column's values, with outliers drawn in by 3·asinh(z/3), times the column's weight. Where the
// samples are at least twice the columns, each column also has eight ramps that rise from 0 to 1 between its octiles,
// and share its weight. Where the samples are no more than the columns, each row of responses has length 1 instead.
// In between, one form fades into the other.
//
// It learns "log-weights", a 1×n row that starts at ¼·log(η² + 1/N), where η² is the share of a column's variance
// that lies between the classes; and "log-ramps", which weighs all the ramps. It is Principal: see [Defaults].
func Columns() Encoder {
	columns := New("columns", func(e *graph.Encoding) graph.Expr {
		y := e.Signals()
		_, n := y.Dims()
		weights := e.Learned("log-weights", e.Measured("relevance", logRelevance)).Exp()
		centered := y.Sub(e.Measured("means", columnMeans))
		deviation := e.Measured("deviation", typicalDeviation)
		values := centered.MulElem(deviation.Scale(3).Pow(-1)).Asinh().MulElem(weights.Scale(3))

		knots := e.Measured("knots", octiles)
		if _, width := knots.Dims(); width < n*(rampsPerColumn+1) {
			return values.UnitRows()
		}
		lower, upper := knots.Columns(0, n*rampsPerColumn), knots.Columns(n, n*(rampsPerColumn+1))
		slopes := upper.Sub(lower).Pow(-1).Where(upper.Greater(lower), 0)
		rest := forEachRamp(y).Sub(upper).MulElem(slopes.Scale(-1)).ReLU()
		ramps := rest.Scale(-1).AddConst(1).ReLU()

		rampWeight := e.Learned("log-ramps", e.Scalar(0)).Scale(2.5).Exp() // One number can move faster than many.
		rampWeights := weights.MulElem(e.Measured("ramp-scales", rampScales)).MulElem(rampWeight)
		responses := values.JoinColumns(ramps.MulElem(forEachRamp(rampWeights)))
		if _, width := knots.Dims(); width == n*(rampsPerColumn+1) {
			return responses
		}
		// Where the ramps fade out, the knots are followed by a power, under which the rows fade to length 1.
		power := knots.Column(n * (rampsPerColumn + 1))
		return responses.MulElem(responses.Square().RowSums().AddConst(1e-100).Log().MulElem(power).Exp())
	})
	return Declare(columns, Defaults{
		Objective: objectives.Evidence(), Steps: 8, Batch: columnsBatch, Step: 0.12, PerClass: 2, Principal: true,
	})
}

func forEachRamp(e graph.Expr) graph.Expr {
	return e.JoinColumns(slices.Repeat([]graph.Expr{e}, rampsPerColumn-1)...)
}

// eachColumn has a column for each of the signals', which measure fills from that column's values.
func eachColumn(data graph.Data, rows int, measure func(results, values []float64)) *mat.Dense {
	columns := linalg.Transposed(linalg.Dense(data.Signals))
	results := mat.NewDense(columns.RawMatrix().Rows, rows, nil)
	parallel.For(columns.RawMatrix().Rows, func(j int) { measure(results.RawRowView(j), columns.RawRowView(j)) })
	return linalg.Transposed(results)
}

func columnMeans(data graph.Data) *mat.Dense {
	means := linalg.ColumnMeans(linalg.Dense(data.Signals))
	return mat.NewDense(1, len(means), means)
}

// typicalDeviation is 1 for standardised signals. Others keep the proportions that their scaling gave the columns.
func typicalDeviation(data graph.Data) *mat.Dense {
	variances := eachColumn(data, 1, func(variance, values []float64) { variance[0] = stat.PopVariance(values, nil) })
	varying := slices.DeleteFunc(linalg.Entries(variances), func(variance float64) bool { return variance == 0 })
	if len(varying) == 0 {
		varying = []float64{1}
	}
	return mat.NewDense(1, 1, []float64{math.Sqrt(stat.Mean(varying, nil))})
}

func logRelevance(data graph.Data) *mat.Dense {
	labeled := make([]float64, len(data.Labels)) // as weights
	for i, class := range data.Labels {
		if class != graph.Unlabeled {
			labeled[i] = 1
		}
	}
	moments := eachColumn(data, 3, func(moments, values []float64) {
		moments[0], moments[1] = stat.PopMeanVariance(values, labeled)
		moments[2] = commonness(values)
	})
	means := moments.RawRowView(0)
	variances := moments.RawRowView(1)
	signals := linalg.Dense(data.Signals)
	ratios, _ := linalg.CorrelationRatios(data.Labels, variances, func(dst []float64, row int) {
		floats.SubTo(dst, signals.RawRowView(row), means)
	})

	floor := 1 / max(1, floats.Sum(labeled))
	const significant = 10
	chance := floor * float64(max(1, slices.Max(data.Labels))) // the ratio of an idle column
	logs := mat.NewDense(1, len(ratios), nil)
	for j, ratio := range ratios {
		// A rare level keeps only the part of its weight that its commonness, or a ratio far beyond chance, has earned.
		earned := 1 / (1 + math.Pow(significant*chance/ratio, 4))
		common := moments.At(2, j)
		kept := max(common+(1-common)*earned, floor)
		logs.Set(0, j, math.Log(min(1, ratio)+floor)/4+math.Log(kept)/2)
	}
	return logs
}

// rampShare is 1 where the samples are at least twice the columns, and falls evenly to 0 where they are as many.
// A rare level of a text counts as a part of a column, until there are so many that their ramps would be slow.
func rampShare(data graph.Data) float64 {
	samples, columns := data.Signals.Dims()
	samples = min(samples, columnsBatch)
	if columns >= 2*columnsBatch {
		return 0
	}
	if 2*columns <= samples {
		return 1
	}
	counted := floats.Sum(linalg.Entries(eachColumn(data, 1, func(part, values []float64) {
		part[0] = commonness(values)
	})))
	share := min(float64(samples)/counted-1, 2-float64(columns)/columnsBatch)
	return max(0, min(share, 1))
}

// commonness is below 1 for a column of two values of which one is rare. Such are the levels of a text with many.
func commonness(values []float64) float64 {
	const common = 0.1
	first, other, firsts := values[0], values[0], 0
	for _, value := range values {
		switch {
		case value == first:
			firsts++
		case other == first:
			other = value
		case value != other:
			return 1
		}
	}
	rarer := float64(min(firsts, len(values)-firsts)) / float64(len(values))
	return cmp.Or(min(1, rarer/common), 1) // A constant is no level.
}

// octiles is one row: each column's least value, then each one's first octile, and so on.
// Wide data has none, and gets 1×1.
func octiles(data graph.Data) *mat.Dense {
	share := rampShare(data)
	if share == 0 {
		return mat.NewDense(1, 1, nil)
	}
	knots := linalg.Entries(eachColumn(data, rampsPerColumn+1, sortAndCut))
	if share < 1 {
		knots = append(knots, (share-1)/2)
	}
	return mat.NewDense(1, len(knots), knots)
}

// sortAndCut fills knots with evenly spaced quantiles of the values, which it sorts.
func sortAndCut(knots, values []float64) {
	slices.Sort(values)
	for k := range knots {
		place, part := math.Modf(float64(k*(len(values)-1)) / float64(len(knots)-1))
		below := values[int(place)]
		knots[k] = below + part*(values[min(int(place)+1, len(values)-1)]-below)
	}
}

// rampScales give the ramps of each column a total variance of 1, or less as they fade out.
func rampScales(data graph.Data) *mat.Dense {
	share := rampShare(data)
	return eachColumn(data, 1, func(scale, values []float64) {
		var knots [rampsPerColumn + 1]float64
		sortAndCut(knots[:], values)
		ramp := make([]float64, len(values))
		variance := 0.0
		for k := range rampsPerColumn {
			if width := knots[k+1] - knots[k]; width > 0 {
				for i, value := range values {
					ramp[i] = min(1, max(0, (value-knots[k])/width))
				}
				variance += stat.PopVariance(ramp, nil)
			}
		}
		if variance > 0 {
			scale[0] = share / math.Sqrt(variance)
		}
	})
}
