package classifiers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/guard"
	"github.com/itdl-go/itdl/internal/knownanswer"
	"github.com/itdl-go/itdl/internal/linalg"
)

var errEmpty = errors.New("it is empty; make a classifier with New or Parse, and a model with Fit")

// Model is a machine, held to the contract, and the name that it is saved under. It is safe for concurrent use.
type Model struct {
	name              string
	machine           Machine
	features, classes int
	answer            knownanswer.Pair
}

// knownAnswer is a [knownanswer.Pair] as saved. It shows a classifier whose code has changed since training,
// or whose state was not all saved.
type knownAnswer struct {
	Input  Matrix `json:"code"`
	Output Matrix `json:"scores"`
}

func newModel(ctx context.Context, name string, machine Machine, problem Problem) (*Model, error) {
	_, features := problem.X.Dims()
	m := &Model{name: name, machine: machine, features: features, classes: problem.Classes}
	code := linalg.ColumnMeans(problem.X)
	code[0] += linalg.Spread(problem.X) / 3 // At the mean itself, many machines give every class the same score.
	answer, err := knownanswer.Record(func(x *mat.Dense) (*mat.Dense, error) { return m.scores(ctx, x) }, code)
	if err != nil {
		return nil, err
	}
	m.answer = answer
	return m, nil
}

// Machine returns what the classifier trained.
func (m *Model) Machine() Machine { return m.machine }

// Dims returns the width of the codes that the model takes, and its number of classes.
func (m *Model) Dims() (features, classes int) { return m.features, m.classes }

// Report is that of a [Reporter], or else zero.
func (m *Model) Report() Report {
	if reporter, ok := m.machine.(Reporter); ok {
		return reporter.Report()
	}
	return Report{}
}

// Scores is [Machine.Scores]. A panic, a wrong shape and a score that is not finite become errors.
func (m *Model) Scores(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	scores, err := m.scores(ctx, x)
	if err != nil {
		return nil, fmt.Errorf("classifier %q: %w", m.name, err)
	}
	return scores, nil
}

func (m *Model) scores(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	if m.machine == nil {
		return nil, errEmpty
	}
	if linalg.IsEmpty(x) {
		return nil, errors.New("there are no codes to score")
	}
	rows, columns := x.Dims()
	if columns != m.features {
		return nil, fmt.Errorf("it takes codes of %d numbers, not %d", m.features, columns)
	}
	scores, err := guard.Call(func() (*mat.Dense, error) { return m.machine.Scores(ctx, x) })
	if err != nil {
		return nil, err
	}
	if !(Matrix{Dense: scores}).Is(rows, m.classes) {
		return nil, fmt.Errorf("its scores must be %d×%d: a row for each code, and a column for each class",
			rows, m.classes)
	}
	return linalg.Checked("its scores", scores)
}

// savedModel is a model's JSON form. A bare machine is not wrapped: its own keys follow Kind and Classes.
type savedModel struct {
	Kind    string          `json:"kind"`
	Classes int             `json:"classes,omitzero"`
	Machine json.RawMessage `json:"machine"`
	Answer  knownAnswer     `json:"witness"`
}

// MarshalJSON implements [json.Marshaler].
func (m *Model) MarshalJSON() ([]byte, error) {
	text, err := json.Marshal(m.machine)
	if err != nil {
		return nil, fmt.Errorf("classifier %q: %w", m.name, err)
	}
	if _, isBare := m.machine.(bare); isBare {
		return text, nil
	}
	return json.Marshal(savedModel{Kind: m.name, Machine: text, Answer: knownAnswer(m.answer)})
}

// UnmarshalJSON implements [json.Unmarshaler]. The classifier must be built in or registered.
func (m *Model) UnmarshalJSON(text []byte) error {
	var saved savedModel
	if err := json.Unmarshal(text, &saved); err != nil {
		return err
	}
	classifier, err := Parse(saved.Kind)
	if err != nil {
		return err
	}
	if saved.Machine == nil {
		err = m.restoreBare(classifier, saved, text)
	} else {
		err = m.restore(classifier, saved)
	}
	if err != nil {
		return fmt.Errorf("classifier %q: %w", saved.Kind, err)
	}
	return nil
}

var errParts = errors.New("its parts are not those of this classifier")

func (m *Model) restoreBare(classifier Classifier, saved savedModel, text []byte) error {
	decoded, err := classifier.decode(text)
	if err != nil {
		return err
	}
	machine, isBare := decoded.(bare)
	if !isBare || saved.Classes < 2 { // Without that key, the machine's embedded state may be nil.
		return errParts
	}
	features, err := machine.validate()
	if err != nil {
		return err
	}
	*m = Model{name: saved.Kind, machine: machine, features: features, classes: saved.Classes}
	return nil
}

func (m *Model) restore(classifier Classifier, saved savedModel) error {
	machine, err := classifier.decode(saved.Machine)
	if err != nil {
		return err
	}
	answer := knownanswer.Pair(saved.Answer)
	if _, isBare := machine.(bare); isBare || answer.Input.Dense == nil || answer.Output.Dense == nil {
		return errParts
	}
	restored := Model{saved.Kind, machine, answer.Input.RawMatrix().Cols, answer.Output.RawMatrix().Cols, answer}
	err = answer.Check(func(x *mat.Dense) (*mat.Dense, error) { return restored.scores(context.Background(), x) }, 0)
	if err != nil {
		return fmt.Errorf("%w; its code has changed, or its state is not all in exported fields", err)
	}
	*m = restored
	return nil
}

func decodeMachine[M Machine](text []byte) (Machine, error) {
	var machine M
	err := json.Unmarshal(text, &machine)
	return machine, err
}
