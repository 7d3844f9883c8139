package train

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/parameter"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/internal/version"
)

// ErrNotModel is wrapped by the error of [Load] for a file that does not start as a model does.
var ErrNotModel = store.ErrOtherKind

// modelFile is the format of saved models. A change to what a file means needs a new version, and a migration in Load.
// Versions 2 to 4 only add keys, whose absence means what the version before did. Version 4 stores no part twice.
var modelFile = store.Envelope{Kind: "itdl-model", Version: version.ModelFormat}

// Save writes the model to path. A failure or a kill leaves any old file whole.
func (m *Model) Save(path string) error {
	if m == nil || m.predictor == nil {
		return errEmptyModel
	}
	body, err := json.Marshal(m.state)
	if err == nil {
		body, err = store.ShareRepeats(body)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return modelFile.Write(path, body)
}

// Load reads a saved model. It refuses a file that is truncated, altered, or from a newer release.
func Load(path string) (*Model, error) {
	body, err := modelFile.Read(path)
	if err != nil {
		return nil, err
	}
	model, err := openModel(body)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return model, nil
}

// Read is [Load] for a model that lies elsewhere, such as one that is embedded in a program. It reads to the end.
func Read(r io.Reader) (*Model, error) {
	body, err := modelFile.Open(r)
	if err != nil {
		return nil, err
	}
	return openModel(body)
}

func openModel(body []byte) (*Model, error) {
	model, err := decodeModel(body)
	if err != nil && !errors.Is(err, errOwnEncoder) && !errors.Is(err, parameter.ErrUnknown) {
		return nil, fmt.Errorf("the model is inconsistent: %w", err)
	}
	return model, err
}

func decodeModel(body []byte) (*Model, error) {
	body, err := store.ExpandRepeats(body)
	if err != nil {
		return nil, err
	}
	var s state
	if err := json.Unmarshal(body, &s); err != nil {
		return nil, err
	}
	if err := s.findEncoders(); err != nil {
		return nil, err
	}
	return newModel(s)
}

func (s *state) findEncoders() (err error) {
	if name := s.Settings.EncoderName; name != "" {
		s.Settings.Encoder, err = encoders.Parse(name)
		if err != nil {
			return fmt.Errorf("the model needs the encoder %q, %w", name, errOwnEncoder)
		}
	}
	for i := range s.Others {
		err = cmp.Or(err, s.Others[i].findEncoders())
	}
	return err
}

var errOwnEncoder = errors.New("which this program lacks; open it with the program that trained it, " +
	"which must call encoders.Register")

var errEmptyModel = errors.New("the model is empty; make one with Fit or Load")
