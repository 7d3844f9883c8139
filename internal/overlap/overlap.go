// Package overlap counts the samples that were both trained on and scored. It keeps hashes, and no rows.
package overlap

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
)

// hashBytes makes a false match among a million rows and a thousand hashes rarer than one in 200,000.
const hashBytes = 6

// Rows stands for some training rows. Its JSON is part of the model format.
type Rows struct {
	// Hashes are the smallest of the rows' hashes, in order, each big-endian.
	Hashes []byte `json:"hashes"`
	// Distinct is the number of different rows.
	Distinct int `json:"distinct"`
}

// Of keeps at most so many hashes. The smallest are a fair draw, and whether a row is in it follows from its own hash.
func Of(x mat.Matrix, most int) Rows {
	all := slices.Compact(slices.Sorted(slices.Values(hashes(x))))
	r := Rows{Distinct: len(all)}
	for _, hash := range all[:min(most, len(all))] {
		for shift := 8 * (hashBytes - 1); shift >= 0; shift -= 8 {
			r.Hashes = append(r.Hashes, byte(hash>>shift))
		}
	}
	return r
}

// Count is how many rows of x are among the training rows. Where only some hashes were kept, it is an estimate.
func (r Rows) Count(x mat.Matrix) (count int, isExact bool) {
	kept := map[uint64]bool{}
	for bytes := range slices.Chunk(r.Hashes, hashBytes) {
		var hash uint64
		for _, b := range bytes {
			hash = hash<<8 | uint64(b)
		}
		kept[hash] = true
	}
	if len(kept) == 0 {
		return 0, false
	}
	all := hashes(x)
	for _, hash := range all {
		if kept[hash] {
			count++
		}
	}
	if len(kept) >= r.Distinct {
		return count, true
	}
	return int(min(float64(len(all)), float64(count)*float64(r.Distinct)/float64(len(kept)))), false
}

// Between counts exactly.
func Between(training, scored mat.Matrix) int {
	count, _ := Of(training, math.MaxInt).Count(scored)
	return count
}

func hashes(x mat.Matrix) []uint64 {
	rows := linalg.Dense(x)
	all := make([]uint64, rows.RawMatrix().Rows)
	const run = 256
	parallel.For((len(all)+run-1)/run, func(part int) {
		for i := part * run; i < min(len(all), (part+1)*run); i++ {
			all[i] = hash(rows.RawRowView(i))
		}
	})
	return all
}

// hash takes all NaNs as one value, and −0 as 0. Saved models hold its results, so it may not change.
func hash(row []float64) uint64 {
	h := uint64(len(row))
	for _, v := range row {
		bits := math.Float64bits(v)
		if v == 0 {
			bits = 0
		} else if math.IsNaN(v) {
			bits = math.MaxUint64
		}
		h = mix(h ^ bits)
	}
	return h >> (64 - 8*hashBytes)
}

// mix is a step of SplitMix64.
func mix(h uint64) uint64 {
	h += 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
