// Package stratify draws seeded subsets of rows that keep the classes' proportions.
// Labels are class numbers from 0, and every list of rows is in ascending order.
package stratify

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
)

// Members lists the rows of each class.
func Members(labels []int) [][]int {
	if len(labels) == 0 {
		return nil
	}
	members := make([][]int, slices.Max(labels)+1)
	for row, class := range labels {
		members[class] = append(members[class], row)
	}
	return members
}

// shuffled is Members with each class in a seeded random order.
func shuffled(labels []int, seed uint64) [][]int {
	random := rand.New(rand.NewPCG(seed, 0x5712a7))
	members := Members(labels)
	for _, rows := range members {
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	}
	return members
}

// Take draws count(size) rows from each class of that size, and returns them and the rest.
func Take(labels []int, seed uint64, count func(size int) int) (taken, rest []int) {
	for _, rows := range shuffled(labels, seed) {
		n := max(0, min(count(len(rows)), len(rows)))
		taken, rest = append(taken, rows[:n]...), append(rest, rows[n:]...)
	}
	slices.Sort(taken)
	slices.Sort(rest)
	return taken, rest
}

// Split holds out the given fraction of each class, but never a class's last row.
func Split(labels []int, fraction float64, seed uint64) (kept, held []int) {
	held, kept = Take(labels, seed, func(size int) int {
		return min(int(math.Round(fraction*float64(size))), size-1)
	})
	return kept, held
}

// Sample draws about n rows, with at least two from each class that has two.
func Sample(labels []int, n int, seed uint64) []int {
	taken, _ := Take(labels, seed, func(size int) int { return Quota(size, n, len(labels)) })
	return taken
}

// Among is Sample among the given rows alone.
func Among(rows, labels []int, n int, seed uint64) []int {
	return Pick(rows, Sample(Pick(labels, rows), n, seed))
}

// Quota is a class's share of a sample of n from total rows: at least two, and at most its size.
func Quota(size, n, total int) int {
	return min(size, max(2, int(math.Round(float64(size)*float64(n)/float64(total)))))
}

// Folds deals the rows into k folds. Fold sizes differ by at most one, in each class and overall.
func Folds(labels []int, k int, seed uint64) [][]int {
	folds := make([][]int, k)
	for i, row := range slices.Concat(shuffled(labels, seed)...) {
		folds[i%k] = append(folds[i%k], row)
	}
	for _, fold := range folds {
		slices.Sort(fold)
	}
	return folds
}

// Complement lists the rows of [0, n) that are not in rows.
func Complement(rows []int, n int) []int {
	rest := make([]int, 0, n-len(rows))
	for row := range n {
		if _, found := slices.BinarySearch(rows, row); !found {
			rest = append(rest, row)
		}
	}
	return rest
}

// Pick returns the values at the given rows. Nil stays nil.
func Pick[T bool | int | float64 | string](values []T, rows []int) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}

// PickEach is Pick for each of some named columns; nil stays nil.
func PickEach(columns map[string][]float64, rows []int) map[string][]float64 {
	picked := maps.Clone(columns)
	for name, column := range picked {
		picked[name] = Pick(column, rows)
	}
	return picked
}
