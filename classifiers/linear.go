package classifiers

import "github.com/itdl-go/itdl/internal/classify"

// Linear is an SVM with the squared hinge loss for each class against the rest, as in LIBLINEAR.
// Its scores are the decision values.
func Linear() Classifier {
	return Declare(solver(classify.Linear), Properties{IgnoresRotations: true, AnySize: true, ReadsC: true})
}
