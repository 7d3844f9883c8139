package classifiers

import "github.com/itdl-go/itdl/internal/classify"

// Intersection is [RBF] with the histogram-intersection kernel Σ min(xⱼ, x′ⱼ).
// That kernel compares codes axis by axis, so it does not ignore rotations.
func Intersection() Classifier {
	return Declare(solver(classify.Intersection), Properties{ReadsC: true})
}
