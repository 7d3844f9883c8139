package update

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// batches deals mini-batches that all have the same labels in the same order, so one graph serves them all.
// Each class is dealt without replacement until it runs short.
type batches struct {
	signals, batch  *mat.Dense
	side, batchSide map[string][]float64
	members         [][]int // each class's rows
	quotas, dealt   []int
	deviation       float64 // of a typical feature, once noise is asked for
	random          *rand.Rand
}

// newBatches also returns the first batch.
func newBatches(t task, size int, seed uint64) (*batches, task) {
	b := &batches{signals: t.signals, side: t.side, members: stratify.Members(t.labels), random: rand.New(rand.NewPCG(seed, uint64(t.class)))}
	var labels []int
	for class, rows := range b.members {
		quota := stratify.Quota(len(rows), min(size, len(t.labels)), len(t.labels))
		b.quotas, b.dealt = append(b.quotas, quota), append(b.dealt, len(rows))
		labels = append(labels, slices.Repeat([]int{class}, quota)...)
	}
	b.batch = mat.NewDense(len(labels), t.signals.RawMatrix().Cols, nil)
	b.next()
	t.signals, t.side, t.labels = b.batch, b.batchSide, labels
	return b, t
}

// next overwrites the previous batch.
func (b *batches) next() {
	var picked []int
	for class, rows := range b.members {
		if b.dealt[class]+b.quotas[class] > len(rows) {
			b.random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			b.dealt[class] = 0
		}
		for _, row := range rows[b.dealt[class]:][:b.quotas[class]] {
			b.batch.SetRow(len(picked), b.signals.RawRowView(row))
			picked = append(picked, row)
		}
		b.dealt[class] += b.quotas[class]
	}
	b.batchSide = stratify.PickEach(b.side, picked)
}

// noise is as large as a batch.
func (b *batches) noise() *mat.Dense {
	rows, features := b.batch.Dims()
	if b.deviation == 0 {
		b.deviation = linalg.Spread(b.signals) / math.Sqrt(float64(features))
	}
	entries := make([]float64, rows*features)
	for i := range entries {
		entries[i] = b.deviation * b.random.NormFloat64()
	}
	return mat.NewDense(rows, features, entries)
}
