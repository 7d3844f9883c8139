package stratify

import "slices"

// ByLabel lists the rows that have a class, and those that have a negative label in its place.
func ByLabel(labels []int) (labeled, unlabeled []int) {
	for row, class := range labels {
		if class < 0 {
			unlabeled = append(unlabeled, row)
		} else {
			labeled = append(labeled, row)
		}
	}
	return labeled, unlabeled
}

// UnlabeledLast returns a copy of the labels that the rest of this package can take: the rows
// without a class form one more, after so many classes.
func UnlabeledLast(labels []int, classes int) []int {
	strata := slices.Clone(labels)
	for row, class := range strata {
		if class < 0 {
			strata[row] = classes
		}
	}
	return strata
}

// OneVersusRest labels the rows of a class 1, and those of the others 0. Rows without a class stay so.
func OneVersusRest(labels []int, class int) []int {
	two := make([]int, len(labels))
	for i, label := range labels {
		if label == class {
			two[i] = 1
		} else {
			two[i] = min(label, 0)
		}
	}
	return two
}
