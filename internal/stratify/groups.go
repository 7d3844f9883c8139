package stratify

import "slices"

// Number numbers the distinct keys from 0, in order of appearance. Nil stays nil.
func Number[T int | string](keys []T) []int {
	if keys == nil {
		return nil
	}
	numbers, seen := make([]int, len(keys)), map[T]int{}
	for row, key := range keys {
		if _, known := seen[key]; !known {
			seen[key] = len(seen)
		}
		numbers[row] = seen[key]
	}
	return numbers
}

// Groups are sets of rows that every draw keeps whole, such as a subject's samples or an image's copies.
type Groups struct {
	// Strata holds each group's class. Those with rows of several classes form one more.
	Strata []int
	ofRow  []int
	labels []int // of the rows
}

// Group puts the rows that share a number together. With nil numbers, each row is a group.
func Group(labels, numbers []int) Groups {
	if numbers == nil {
		return Groups{labels, Complement(nil, len(labels)), labels}
	}
	g := Groups{ofRow: Number(numbers), labels: labels}
	mixed := slices.Max(labels) + 1
	for row, group := range g.ofRow {
		if group == len(g.Strata) {
			g.Strata = append(g.Strata, labels[row])
		} else if g.Strata[group] != labels[row] {
			g.Strata[group] = mixed
		}
	}
	return g
}

// Rows lists the rows of the given groups.
func (g Groups) Rows(groups []int) []int {
	chosen := make([]bool, len(g.Strata))
	for _, group := range groups {
		chosen[group] = true
	}
	var rows []int
	for row, group := range g.ofRow {
		if chosen[group] {
			rows = append(rows, row)
		}
	}
	return rows
}

// Sample draws whole groups, with about n rows in all.
func (g Groups) Sample(n int, seed uint64) []int {
	return g.Rows(Sample(g.Strata, len(g.Strata)*min(n, len(g.ofRow))/len(g.ofRow), seed))
}

// Rounds lists the rows to hold out in turn, from k folds, until they come to enough groups.
// Every class keeps some rows, and a stratum's only group is never held out, so tiny data may have no rounds.
func (g Groups) Rounds(k, enough int, seed uint64) (rounds [][]int) {
	members := Members(g.Strata)
	held := 0
	for _, fold := range Folds(g.Strata, k, seed) {
		if held >= enough {
			break
		}
		fold = slices.DeleteFunc(fold, func(group int) bool { return len(members[g.Strata[group]]) == 1 })
		fold = g.sparingEveryClass(fold)
		if len(fold) > 0 {
			rounds = append(rounds, g.Rows(fold))
			held += len(fold)
		}
	}
	return rounds
}

// sparingEveryClass takes a group out of the fold for each class that lies wholly within it.
func (g Groups) sparingEveryClass(fold []int) []int {
	inFold := make([]bool, len(g.Strata))
	for _, group := range fold {
		inFold[group] = true
	}
	for _, rows := range Members(g.labels) {
		if len(rows) > 0 && !slices.ContainsFunc(rows, func(row int) bool { return !inFold[g.ofRow[row]] }) {
			inFold[g.ofRow[rows[0]]] = false
		}
	}
	return slices.DeleteFunc(fold, func(group int) bool { return !inFold[group] })
}

// SplitGroups is Split for whole groups.
func SplitGroups(labels, groups []int, fraction float64, seed uint64) (kept, held []int) {
	g := Group(labels, groups)
	kept, held = Split(g.Strata, fraction, seed)
	return g.Rows(kept), g.Rows(held)
}
