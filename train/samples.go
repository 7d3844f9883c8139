package train

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/internal/stratify"
)

// samples are rows to train on, and what is known of each: first as they were read, then as features, then as signals.
type samples struct {
	x     *mat.Dense
	image imageShape

	labels    []int // each a class, or graph.Unlabeled
	classes   int
	groups    []int     // rows that share one stay on one side of a split; nil if each stands alone
	weights   []float64 // the user's; nil if they are all equal
	side      map[string][]float64
	originals int    // the leading rows, which are no copies
	sources   []int  // a number that an image shares with its copies; nil if there are none
	unseen    []bool // marks the rows whose labels only the classifier reads; nil if there are none
}

// imageShape is that of a row as an image. It is zero for other rows, and grey images have 0 channels.
type imageShape struct{ width, height, channels int }

func (i imageShape) values() int { return i.width * i.height * max(1, i.channels) }

func (s *samples) Bytes() int64 { return memory.Floats(s.x.Dims()) }

func (s *samples) count() int { return len(s.labels) }

func (s *samples) features() int { return s.x.RawMatrix().Cols }

func (s *samples) isUnseen(row int) bool { return s.unseen != nil && s.unseen[row] }

func (s *samples) unseenRows() (rows []int) {
	for row, unseen := range s.unseen {
		if unseen {
			rows = append(rows, row)
		}
	}
	return rows
}

func (s *samples) data() graph.Data {
	return graph.Data{
		Signals: s.x, Width: s.image.width, Height: s.image.height,
		Labels: s.labels, Groups: s.groups, Copies: s.sources, Side: s.side,
	}
}

// key is derived from the rows themselves, so two subsets cannot share one.
func (s *samples) key() stage.Key {
	parts := []stage.Key{stage.OfMatrix(s.x), stage.OfInts(s.labels), stage.OfInts(s.groups), stage.OfFloats(s.weights)}
	for _, name := range slices.Sorted(maps.Keys(s.side)) {
		parts = append(parts, stage.Key(name), stage.OfFloats(s.side[name]))
	}
	return stage.Derive(fmt.Sprint("samples of ", s.image), parts...)
}

// with returns the same samples as other rows.
func (s *samples) with(x *mat.Dense) *samples {
	other := *s
	other.x = x
	return &other
}

// pick copies the given rows, which must ascend.
func (s *samples) pick(rows []int) *samples {
	picked := s.describing(rows)
	picked.x = linalg.Rows(s.x, rows)
	picked.originals, _ = slices.BinarySearch(rows, s.originals)
	return picked
}

// describing has all that is known of the given rows, but for their values.
func (s *samples) describing(rows []int) *samples {
	picked := *s
	picked.labels = stratify.Pick(s.labels, rows)
	picked.groups = stratify.Pick(s.groups, rows)
	picked.weights = stratify.Pick(s.weights, rows)
	picked.side = stratify.PickEach(s.side, rows)
	picked.unseen = stratify.Pick(s.unseen, rows)
	picked.sources = stratify.Pick(s.sources, rows)
	return &picked
}

// atMost returns a stratified draw of about so many samples, or s itself if it has no more.
func (s *samples) atMost(count int, seed uint64) *samples {
	if s.count() <= count {
		return s
	}
	return s.pick(stratify.Sample(s.strata(), count, seed))
}

// withCopies describes the samples followed by their copies, where row i was made from row origins[i].
// Each copy joins the group of its original, so that no split parts them.
func (s *samples) withCopies(origins []int) *samples {
	grouped := *s
	if s.sources == nil {
		grouped.sources = stratify.Complement(nil, s.count())
	}
	if s.groups == nil {
		grouped.groups = grouped.sources
	}
	return grouped.describing(origins)
}
