package metrics

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
)

// RecallAt is recall@k: the share of the samples that have one of their own class among their k nearest others,
// by the Euclidean distance between the codes.
func RecallAt(k int) Metric {
	m := New("recall@k", func(o Outcome) (float64, error) {
		return meanOverQueries(o, func(int) int { return o.K }, func(isRelevant []bool) float64 {
			if slices.Contains(isRelevant, true) {
				return 1
			}
			return 0
		})
	})
	m.k = k
	return Declare(m, Needs{Codes: true})
}

// MAPAtR is Musgrave, Belongie and Lim's MAP@R. A sample with R classmates looks at its R nearest others, and scores
// 1/R times the sum of the precision at each classmate among them.
func MAPAtR() Metric {
	return Declare(New("map@r", func(o Outcome) (float64, error) {
		return meanOverQueries(o, func(classmates int) int { return classmates }, func(isRelevant []bool) float64 {
			found, sum := 0.0, 0.0
			for i, relevant := range isRelevant {
				if relevant {
					found++
					sum += found / float64(i+1)
				}
			}
			return sum / float64(len(isRelevant))
		})
	}), Needs{Codes: true})
}

// meanOverQueries scores each sample by which of its nearest others share its class. One without a classmate
// has nothing to find, and is left out.
func meanOverQueries(
	o Outcome, depth func(classmates int) int, score func(isRelevant []bool) float64,
) (float64, error) {
	members := stratify.Members(o.Truth)
	isAlone := func(row int) bool { return len(members[o.Truth[row]]) == 1 }
	queries := slices.DeleteFunc(stratify.Complement(nil, len(o.Truth)), isAlone)
	if len(queries) == 0 {
		return 0, fmt.Errorf("%w: no two samples share a class", ErrUndefined)
	}
	scores := make([]float64, len(queries))
	parallel.For(len(queries), func(i int) {
		class := o.Truth[queries[i]]
		var isRelevant []bool
		for _, n := range nearest(o, queries[i], depth(len(members[class])-1)) {
			isRelevant = append(isRelevant, o.Truth[n.row] == class)
		}
		scores[i] = score(isRelevant)
	})
	return floats.Sum(scores) / float64(len(scores)), nil
}

type neighbor struct {
	row      int
	distance float64 // squared
}

// nearest lists so many other rows in order. Of equally distant ones, the earlier comes first.
func nearest(o Outcome, query, count int) []neighbor {
	count = min(count, len(o.Truth)-1)
	var found []neighbor
	farthest := math.Inf(1)
	cut := func() {
		slices.SortFunc(found, func(a, b neighbor) int {
			return cmp.Or(cmp.Compare(a.distance, b.distance), a.row-b.row)
		})
		found = found[:min(count, len(found))]
		farthest = found[len(found)-1].distance
	}
	code := o.Codes.RawRowView(query)
	difference := make([]float64, len(code))
	for row := range o.Truth {
		floats.SubTo(difference, code, o.Codes.RawRowView(row))
		if distance := simd.Dot(difference, difference); row != query && distance <= farthest {
			found = append(found, neighbor{row, distance})
		}
		if len(found) > 2*count {
			cut()
		}
	}
	cut()
	return found
}
