package update

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/stratify"
)

// batches deals mini-batches that all have the same labels in the same order, so one graph serves them all.
// Each class is dealt without replacement until it runs short.
type batches struct {
	signals, batch *mat.Dense
	members        [][]int // each class's rows
	quotas, dealt  []int
	random         *rand.Rand
}

// newBatches also returns the first batch.
func newBatches(t task, size int, seed uint64) (*batches, task) {
	b := &batches{signals: t.signals, members: stratify.Members(t.labels), random: rand.New(rand.NewPCG(seed, uint64(t.class)))}
	var labels []int
	for class, rows := range b.members {
		quota := stratify.Quota(len(rows), min(size, len(t.labels)), len(t.labels))
		b.quotas, b.dealt = append(b.quotas, quota), append(b.dealt, len(rows))
		labels = append(labels, slices.Repeat([]int{class}, quota)...)
	}
	b.batch = mat.NewDense(len(labels), t.signals.RawMatrix().Cols, nil)
	t.signals, t.labels = b.next(), labels
	return b, t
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
