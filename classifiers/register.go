package classifiers

import (
	"fmt"

	"github.com/itdl-go/itdl/internal/parameter"
)

var registry = parameter.NewRegistry("classifier", "classifiers.Register",
	func(c Classifier) parameter.Tuning { return c.tuning },
	Linear(),
	RBF(),
	Intersection(),
	KNN(),
	GP(),
)

// Register makes classifiers known to [Parse] and [Names], and so to package train, the command line and saved models:
//
//	func main() {
//		classifiers.Register(mine)
//		cli.Main()
//	}
//
// A model holds only its classifier's name and state, so a program must register that classifier before it loads
// the model. Register panics where objectives.Register does.
func Register(classifiers ...Classifier) {
	for _, classifier := range classifiers {
		if classifier.Name() == "none" {
			panic(`classifiers.Register: the name "none" is taken`)
		}
		registry.Add(classifier)
	}
}

// Names lists the built-in classifiers, and then the registered ones.
func Names() []string { return registry.Names() }

// Parse reads one of [Names], in any case. Parameters follow after colons, as in "mine:power=2".
func Parse(text string) (Classifier, error) {
	classifier, fields, err := registry.Parse(text)
	if err != nil {
		return Classifier{}, err
	}
	classifier.tuning, err = classifier.tuning.With(fields)
	if err != nil {
		return Classifier{}, fmt.Errorf("classifier %s: %w", classifier.tuning.Base, err)
	}
	return classifier, nil
}
