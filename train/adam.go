package train

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// adam is Kingma and Ba's method, with a rate that falls to zero along a half cosine.
func adam(ctx context.Context, a *ascent) (stop Stop, err error) {
	const meanDecay, squareDecay = 0.9, 0.999
	rows, columns := a.phi.Dims()
	typical := mat.Norm(a.phi, 2) / math.Sqrt(float64(rows*columns))
	means, squares := make([]float64, rows*columns), make([]float64, rows*columns)
	direction := mat.NewDense(rows, columns, nil)
	unit := mat.Norm(a.gradient, 2) // frees ε from the objective's scale
	if a.isFlat() {
		return Converged, nil
	}
	for t := 1.0; stop == "" && err == nil; t++ {
		meanBias, squareBias := 1-math.Pow(meanDecay, t), 1-math.Pow(squareDecay, t)
		for i, g := range linalg.Entries(a.gradient) {
			g /= unit
			means[i] += (1 - meanDecay) * (g - means[i])
			squares[i] += (1 - squareDecay) * (g*g - squares[i])
			linalg.Entries(direction)[i] = means[i] / meanBias / (math.Sqrt(squares[i]/squareBias) + 1e-8)
		}
		if err := a.program.SetSignals(a.batches.next()); err != nil {
			return "", err
		}
		rate := a.Step * typical * (1 + math.Cos(math.Pi*float64(a.steps)/float64(a.Iterations))) / 2
		stop, err = a.step(ctx, rate, direction)
	}
	return stop, err
}

// batches deals mini-batches that all have the same labels in the same order, so one graph serves them all.
// Each class is dealt without replacement until it runs short.
type batches struct {
	signals, batch *mat.Dense
	members        [][]int // each class's rows
	quotas, dealt  []int
	random         *rand.Rand
}

// newBatches also returns the first batch.
func newBatches(t task, size int, seed, stream uint64) (*batches, task) {
	b := &batches{signals: t.signals, members: stratify.Members(t.labels), random: rand.New(rand.NewPCG(seed, stream))}
	var labels []int
	for class, rows := range b.members {
		quota := stratify.Quota(len(rows), min(size, len(t.labels)), len(t.labels))
		b.quotas, b.dealt = append(b.quotas, quota), append(b.dealt, len(rows))
		labels = append(labels, slices.Repeat([]int{class}, quota)...)
	}
	b.batch = mat.NewDense(len(labels), t.signals.RawMatrix().Cols, nil)
	return b, task{b.next(), labels, t.dedicated}
}

// next overwrites the previous batch.
func (b *batches) next() *mat.Dense {
	filled := 0
	for class, rows := range b.members {
		if b.dealt[class]+b.quotas[class] > len(rows) {
			b.random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			b.dealt[class] = 0
		}
		for _, row := range rows[b.dealt[class]:][:b.quotas[class]] {
			b.batch.SetRow(filled, b.signals.RawRowView(row))
			filled++
		}
		b.dealt[class] += b.quotas[class]
	}
	return b.batch
}
