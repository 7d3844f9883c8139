package classifiers

import "github.com/itdl-go/itdl/internal/classify"

// RBF is an SVM with the kernel exp(−γ‖x − x′‖²) for each pair of classes, as in LIBSVM.
// A class's score is its worst decision value against any other.
func RBF() Classifier {
	return Declare(solver(classify.RBF), Properties{IgnoresRotations: true, ReadsC: true, ReadsGamma: true})
}
