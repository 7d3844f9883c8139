package classifiers

import "github.com/itdl-go/itdl/internal/classify"

// KNN lets the nearest training codes vote. A class's score is its share of the vote.
func KNN() Classifier {
	return Declare(solver(classify.KNN), Properties{IgnoresRotations: true, ReadsNeighbors: true})
}
