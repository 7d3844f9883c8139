package encoders_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
)

const plainRamps = 8

// plainColumn is what columns measures of one training column, by plain loops.
type plainColumn struct {
	mean, variance, weight, rampScale float64
	knots                             []float64
}

func newPlainColumn(values []float64, labels []int) plainColumn {
	var c plainColumn
	c.mean, c.variance = stat.PopMeanVariance(values, nil)
	c.weight = math.Pow(plainCorrelationRatio(values, labels)+1/float64(len(values)), 0.25)

	sorted := slices.Sorted(slices.Values(values))
	for k := range plainRamps + 1 {
		place := float64(k*(len(values)-1)) / plainRamps
		below := sorted[int(math.Floor(place))]
		above := sorted[int(math.Ceil(place))]
		c.knots = append(c.knots, below+(place-math.Floor(place))*(above-below))
	}

	variance := 0.0
	for k := range plainRamps {
		var heights []float64
		for _, value := range values {
			heights = append(heights, c.ramp(k, value))
		}
		variance += stat.PopVariance(heights, nil)
	}
	if variance > 0 {
		c.rampScale = 1 / math.Sqrt(variance)
	}
	return c
}

func plainCorrelationRatio(values []float64, labels []int) float64 {
	mean, variance := stat.PopMeanVariance(values, nil)
	if variance == 0 {
		return 0
	}
	members := map[int][]float64{}
	for i, class := range labels {
		members[class] = append(members[class], values[i])
	}
	between := 0.0
	for _, class := range labels {
		gap := stat.Mean(members[class], nil) - mean
		between += gap * gap / float64(len(labels))
	}
	return between / variance
}

// ramp is a constant 1 between equal knots.
func (c plainColumn) ramp(k int, value float64) float64 {
	lower, upper := c.knots[k], c.knots[k+1]
	switch {
	case lower == upper || value >= upper:
		return 1
	case value <= lower:
		return 0
	}
	return (value - lower) / (upper - lower)
}

func plainResponses(training *mat.Dense, labels []int, signal []float64, logRamps float64) []float64 {
	var columns []plainColumn
	var variances []float64
	for j := range signal {
		c := newPlainColumn(mat.Col(nil, j, training), labels)
		columns = append(columns, c)
		if c.variance > 0 {
			variances = append(variances, c.variance)
		}
	}
	deviation := math.Sqrt(stat.Mean(variances, nil))

	var responses []float64
	for j, c := range columns {
		z := (signal[j] - c.mean) / deviation
		responses = append(responses, c.weight*3*math.Asinh(z/3))
	}
	share := max(0, min(float64(len(labels))/float64(len(columns))-1, 1))
	for k := 0; k < plainRamps && share > 0; k++ {
		for j, c := range columns {
			responses = append(responses, share*c.weight*c.rampScale*math.Exp(2.5*logRamps)*c.ramp(k, signal[j]))
		}
	}
	floats.Scale(math.Pow(floats.Norm(responses, 2), share-1), responses)
	return responses
}

// awkwardTable has three classes, a column that tells them apart, one with tied octiles, and a constant one.
func awkwardTable(rows, columns int) (*mat.Dense, []int) {
	table := normal(rows, columns)
	labels := make([]int, rows)
	for i := range labels {
		labels[i] = i % 3
		row := table.RawRowView(i)
		row[0] += float64(2 * labels[i])
		row[1] = math.Round(row[1])
		row[2] = 5
	}
	return table, labels
}

func TestColumnsMatchPlainLoopsInsideAndOutsideTheTrainingRange(t *testing.T) {
	const rows, logRamps = 30, 0.2
	formula := encoders.Columns().Formula()
	for name, columns := range map[string]int{"narrow": 5, "just narrow": rows / 2, "fading": rows/2 + 1, "faint": rows - 1, "wide": 40} {
		training, labels := awkwardTable(rows, columns)
		start := graph.Learned{graph.EncoderAtoms: normal(1, columns)}
		_, learned, err := formula.Start(graph.Data{Signals: training, Labels: labels, Learned: start})
		if err != nil {
			t.Fatal(err)
		}
		learned[graph.EncoderAtoms] = start[graph.EncoderAtoms]
		learned["encoder.log-ramps"] = mat.NewDense(1, 1, []float64{logRamps})

		for _, stretch := range []float64{1, -3, 1e3, -1e6} {
			var signals mat.Dense
			signals.Scale(stretch, training)
			responses, _, err := formula.Respond(&signals, learned)
			if err != nil {
				t.Fatal(err)
			}
			for i := range rows {
				want := plainResponses(training, labels, signals.RawRowView(i), logRamps)
				if !floats.EqualApprox(responses.RawRowView(i), want, 1e-9) {
					t.Errorf("%s data times %g: the responses of row %d differ", name, stretch, i)
					break
				}
			}
		}
	}
}
