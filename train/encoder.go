package train

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/knownanswer"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/internal/wellknown"
)

// learned is a graph.Learned as saved.
type learned map[string]store.Matrix

func newLearned(values graph.Learned) learned {
	saved := learned{}
	for name, value := range values {
		saved[name] = store.Matrix{Dense: value}
	}
	return saved
}

func (l learned) values() graph.Learned {
	values := graph.Learned{}
	for name, value := range l {
		values[name] = value.Dense
	}
	return values
}

func (l learned) entries() (count int) {
	for _, value := range l {
		count += len(linalg.Entries(value.Dense))
	}
	return count
}

// encode returns the codes RΦ of the encoder's responses R, which it holds a chunk at a time.
func (s atomSet) encode(ctx context.Context, encoder encoders.Encoder, signals *mat.Dense) (*mat.Dense, error) {
	rows, _ := signals.Dims()
	codes := mat.NewDense(rows, s.size(), nil)
	for start := 0; start < rows; start += chunkRows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		end := min(rows, start+chunkRows)
		responses, err := s.respond(encoder, linalg.Slice(signals, start, end))
		if err != nil {
			return nil, err
		}
		linalg.MulTo(linalg.Slice(codes, start, end), responses, s.Phi.Dense)
	}
	return codes, nil
}

// encoderData is what the encoder needs for new signals.
func (s atomSet) encoderData(signals *mat.Dense) graph.Data {
	values := s.Learned.values()
	values[graph.EncoderAtoms] = s.Atoms.Dense
	return graph.Data{Signals: signals, Width: s.Width, Height: s.Height, Learned: values}
}

func (s atomSet) respond(encoder encoders.Encoder, signals *mat.Dense) (*mat.Dense, error) {
	data := s.encoderData(signals)
	responses, used, err := encoder.Formula().Start(data)
	if err != nil {
		return nil, fmt.Errorf("encoder %q: %w", encoder.Name(), err)
	}
	for _, name := range used.Names() {
		if data.Learned[name] == nil {
			return nil, fmt.Errorf("the encoder %q learns %q, which the model lacks", encoder.Name(), name)
		}
	}
	if _, width := responses.Dims(); !s.Phi.Is(width, s.size()) {
		return nil, fmt.Errorf("the encoder %q gives %d responses, which Φ does not fit", encoder.Name(), width)
	}
	return responses, nil
}

// knownAnswer is a made-up signal and its code, which show whether the encoder's formula has changed.
type knownAnswer struct {
	Input  store.Matrix `json:"signal"`
	Output store.Matrix `json:"code"`
}

func (s *state) encode(signals *mat.Dense) (*mat.Dense, error) {
	return s.Sets[0].encode(context.Background(), s.Settings.Encoder, signals)
}

// recordAnswer takes the mean signal, moved along the first selected atom.
func (s *state) recordAnswer(signals *mat.Dense) error {
	if s.Settings.Encoder.Formula() == nil {
		return nil
	}
	signal := linalg.ColumnMeans(signals)
	atom, spread := s.Sets[0].Selected.RawRowView(0), linalg.Spread(signals)
	for part := range slices.Chunk(signal, len(atom)) { // A patch is repeated.
		floats.AddScaled(part, spread, atom[:len(part)])
	}
	pair, err := knownanswer.Record(s.encode, signal)
	s.KnownAnswer = (*knownAnswer)(&pair)
	return err
}

// validateEncoder is validateSets for the parts that only an encoder has.
func (s *state) validateEncoder(width int) error {
	encoder, set := s.Settings.Encoder, s.Sets[0]
	holds := func(atoms store.Matrix) bool {
		return atoms.Dense != nil && atoms.RawMatrix().Cols == set.Selected.RawMatrix().Cols
	}
	hasResiduals := s.Head.Residuals || s.Baselines != nil && s.Baselines.BeforeUpdate.Residuals
	mayLackStart := !encoder.TrainsPhi() && s.Baselines == nil
	hasAtoms := holds(set.Atoms) && (set.Start == nil && mayLackStart || set.Start != nil && holds(set.Start.Atoms))
	hasAnswer := s.KnownAnswer != nil && s.KnownAnswer.Input.Is(1, width) && s.KnownAnswer.Output.Is(1, set.size())
	decodes := set.Atoms.Is(set.size(), width) &&
		set.Learned[wellknown.DecoderMean].Is(1, width) && set.Learned[wellknown.DecoderOffset].Is(1, width)
	if len(s.Sets) != 1 || hasResiduals || !hasAtoms || !hasAnswer || hasDecoder(encoder) && !decodes {
		return fmt.Errorf("its parts are not those of the encoder %q", encoder.Name())
	}
	err := knownanswer.Pair(*s.KnownAnswer).Check(s.encode, 0)
	if errors.Is(err, knownanswer.ErrChanged) {
		err = fmt.Errorf("the encoder %q gives other codes than it did in training, so its formula has changed",
			encoder.Name())
	}
	return err
}

// hasDecoder says that the atoms are a regression of the signals on the codes, with an offset.
func hasDecoder(encoder encoders.Encoder) bool { return encoder.Rebuilds() && !encoder.TrainsPhi() }

// decoderRow is wellknown.DecoderMean or wellknown.DecoderOffset, or nil without a decoder.
func (s *state) decoderRow(name string) []float64 {
	if !hasDecoder(s.Settings.Encoder) || s.Sets == nil {
		return nil
	}
	return s.Sets[0].Learned[name].RawRowView(0)
}
