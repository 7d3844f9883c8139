package encoders

import (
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
// samples are at least twice the columns, each column also has eight ramps that rise from 0 to 1 between its octiles, and
// share its weight. Where they are not, each row of responses has length 1.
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
		return values.JoinColumns(ramps.MulElem(forEachRamp(rampWeights)))
	})
	return Declare(columns, Defaults{
		Objective: objectives.Evidence(), Steps: 8, Batch: columnsBatch, Step: 0.12, Principal: true,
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
	moments := eachColumn(data, 2, func(moments, values []float64) {
		moments[0], moments[1] = stat.PopMeanVariance(values, labeled)
	})
	means := moments.RawRowView(0)
	variances := moments.RawRowView(1)
	signals := linalg.Dense(data.Signals)
	ratios, _ := linalg.CorrelationRatios(data.Labels, variances, func(dst []float64, row int) {
		floats.SubTo(dst, signals.RawRowView(row), means)
	})

	floor := 1 / max(1, floats.Sum(labeled))
	logs := mat.NewDense(1, len(ratios), nil)
	for j, ratio := range ratios {
		logs.Set(0, j, math.Log(min(1, ratio)+floor)/4)
	}
	return logs
}

// octiles is one row: each column's least value, then each one's first octile, and so on. Wide data has none, and gets 1×1.
func octiles(data graph.Data) *mat.Dense {
	if samples, columns := data.Signals.Dims(); 2*columns > min(samples, columnsBatch) {
		return mat.NewDense(1, 1, nil)
	}
	knots := linalg.Entries(eachColumn(data, rampsPerColumn+1, sortAndCut))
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

// rampScales give the ramps of each column a total variance of 1.
func rampScales(data graph.Data) *mat.Dense {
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
			scale[0] = 1 / math.Sqrt(variance)
		}
	})
}
