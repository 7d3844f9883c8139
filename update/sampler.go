package update

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/stratify"
)

// sampler returns the rows of the next mini-batch.
type sampler func() []int

// sampler draws mini-batches of about that size, with every class.
// They keep groups, or copies, together only if the formula reads them.
func (t task) sampler(size int, reads graph.Reads, random *rand.Rand) sampler {
	switch {
	case reads.Groups && reads.Copies:
		return newGroupSampler(t, t.groups, t.copies, size, random).draw
	case reads.Groups:
		return newGroupSampler(t, t.groups, nil, size, random).draw
	case reads.Copies:
		return newGroupSampler(t, t.copies, t.copies, size, random).draw
	}
	return newStratified(t.strata(), t.unlabeledStratum(), func(int) int { return 1 }, size, random).draw
}

// stratified draws the same number of units, rows or groups, from each stratum every time.
// A stratum is drawn from without replacement until it runs short.
type stratified struct {
	strata []stratum
	random *rand.Rand
}

type stratum struct {
	units        []int
	quota, drawn int
}

// newStratified shares about size rows among the strata, in proportion, where rows says how many a unit stands for.
// However few the labelled rows are, they get half the places, or as many as they can fill.
func newStratified(
	strata []int, unlabeledStratum int, rows func(unit int) int, size int, random *rand.Rand,
) *stratified {
	labeled, unlabeled := 0, 0
	for unit, number := range strata {
		if number == unlabeledStratum {
			unlabeled += rows(unit)
		} else {
			labeled += rows(unit)
		}
	}
	size = min(size, labeled+unlabeled)
	forLabeled := min(labeled, max(size/2, size*labeled/(labeled+unlabeled)))
	s := &stratified{random: random}
	for number, units := range stratify.Members(strata) {
		places, among := forLabeled, labeled
		if number == unlabeledStratum {
			places, among = size-forLabeled, unlabeled
		}
		if len(units) > 0 {
			quota := stratify.Quota(len(units), places, among)
			s.strata = append(s.strata, stratum{units: units, quota: quota, drawn: len(units)})
		}
	}
	return s
}

func (s *stratified) draw() []int {
	var units []int
	for i := range s.strata {
		from := &s.strata[i]
		if from.drawn+from.quota > len(from.units) {
			shuffle(from.units, s.random)
			from.drawn = 0
		}
		units = append(units, from.units[from.drawn:][:from.quota]...)
		from.drawn += from.quota
	}
	return units
}

func shuffle(rows []int, random *rand.Rand) {
	random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
}

// groupSampler draws whole groups. One that would crowd out the others gives a random part of itself.
type groupSampler struct {
	groups  *stratified
	groupOf []int   // of each row
	members [][]int // of each group
	copies  []int   // if they must stay together within a part
	largest int     // the most rows that a group gives
	labels  []int
	classes [][]int // the rows of each
	copied  [][]int // the copies of each original that has any, if the formula reads them
	random  *rand.Rand
}

func newGroupSampler(t task, groups, copies []int, size int, random *rand.Rand) *groupSampler {
	const fewestGroups = 4
	s := &groupSampler{groupOf: stratify.Number(groups), copies: copies, labels: t.labels, random: random}
	s.members = stratify.Members(s.groupOf)
	s.classes = t.classRows()
	s.copied = slices.DeleteFunc(stratify.Members(stratify.Number(copies)), func(rows []int) bool {
		return len(rows) < 2
	})
	s.largest = len(t.labels)
	if size < len(t.labels) { // At least two groups of each class are drawn.
		s.largest = max(2, size/max(fewestGroups, min(2*t.classes(), len(s.members))))
	}
	given := func(group int) int { return min(len(s.members[group]), s.largest) }
	s.groups = newStratified(stratify.Group(t.strata(), groups).Strata, t.unlabeledStratum(), given, size, random)
	return s
}

func (s *groupSampler) draw() []int {
	var rows []int
	taken := map[int]bool{}
	perClass := map[int]int{}
	take := func(part []int) {
		for _, row := range part {
			if !taken[row] {
				rows = append(rows, row)
				taken[row] = true
				perClass[s.labels[row]]++
			}
		}
	}
	for _, group := range s.groups.draw() {
		take(s.part(group, -1))
	}
	for class, members := range s.classes { // A class that lives in mixed groups may have been missed.
		for perClass[class] < min(2, len(members)) {
			row := members[s.random.IntN(len(members))]
			take(s.part(s.groupOf[row], row))
		}
	}
	if len(s.copied) > 0 && !repeats(stratify.Pick(s.copies, rows)) {
		// Few samples may have copies, and the formula needs a pair.
		take(s.copied[s.random.IntN(len(s.copied))][:2])
	}
	return rows
}

func repeats(numbers []int) bool { return slices.Max(stratify.Number(numbers)) < len(numbers)-1 }

// part is a group's rows in random order, or as many of them as a group may give. It holds the wanted row, if any.
func (s *groupSampler) part(group, wanted int) []int {
	rows := slices.Clone(s.members[group])
	shuffle(rows, s.random)
	if at := slices.Index(rows, wanted); at >= 0 {
		rows[0], rows[at] = rows[at], rows[0]
	}
	if s.copies != nil {
		firstCopy := map[int]int{}
		for at, row := range slices.Backward(rows) {
			firstCopy[s.copies[row]] = at
		}
		slices.SortStableFunc(rows, func(a, b int) int {
			return cmp.Compare(firstCopy[s.copies[a]], firstCopy[s.copies[b]])
		})
	}
	return rows[:min(len(rows), s.largest)]
}

// mayLeaveOutClasses says that a batch cannot hold so many rows of every class, and that the formula can do with some
// of the classes. It can unless it learns a matrix whose shape depends on their number.
func (t task) mayLeaveOutClasses(size, perClass int, reads graph.Reads, compile compiler) bool {
	if perClass <= 0 || size < 2*perClass || size/perClass >= t.classes() || size >= len(t.labels) {
		return false
	}
	if reads.Groups || reads.Copies || t.hasUnlabeled() {
		return false
	}
	shapesWith := func(classes int) map[string][2]int {
		few := t.pick(t.someClasses(classes, 2, rand.New(rand.NewPCG(0, 0)))())
		few.labels = stratify.Number(few.labels)
		program, err := compile(few)
		if err != nil {
			return nil
		}
		defer program.Close()
		return program.LearnedShapes()
	}
	some := shapesWith(size / perClass)
	return some != nil && maps.Equal(some, shapesWith(size/perClass+1))
}

// someClasses draws so many classes, and up to perClass rows of each. The classes take turns, and so do their rows.
// Larger ones come first in a batch, so that most batches give the same graph.
func (t task) someClasses(count, perClass int, random *rand.Rand) sampler {
	var classes []*stratified
	for _, rows := range t.classRows() {
		own := stratum{units: rows, quota: min(perClass, len(rows)), drawn: len(rows)}
		classes = append(classes, &stratified{[]stratum{own}, random})
	}
	all := stratum{units: stratify.Complement(nil, len(classes)), quota: count, drawn: len(classes)}
	turns := &stratified{[]stratum{all}, random}
	return func() []int {
		var parts [][]int
		for _, class := range turns.draw() {
			parts = append(parts, classes[class].draw())
		}
		slices.SortStableFunc(parts, func(a, b []int) int { return cmp.Compare(len(b), len(a)) })
		return slices.Concat(parts...)
	}
}
