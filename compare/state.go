package compare

import (
	"cmp"
	"strings"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

// A search settles one question after another. An answer is a few settings, which are laid over the earlier answers.
// The user's own settings lie over them all.

// searchState is all that an answer may depend on.
type searchState struct {
	// The shape of the data.
	samples, classes, columns int
	imageWidth, imageHeight   int
	hasUnlabeled              bool

	// The user's settings, and what they leave to the search.
	given                                  train.Config
	keepFeatures, keepAugment, keepEncoder bool
	mayTryQuick, mayTurnGray               bool
	hasBandwidth                           bool // The objective has a σ, and the user has not fixed it.

	// The answers so far. That on colour is kept apart, since later answers replace the features.
	answers train.Config
	inGray  bool

	// merged is the user's settings over the answers.
	merged train.Config
}

func newSearchState(a Auto, data *dataset.Set) searchState {
	classes, labels := data.Classes()
	_, columns := data.X.Dims()
	givesAtoms := !linalg.IsEmpty(a.Config.InitialAtoms) // They fit only the signals as they are.
	s := searchState{
		samples:      len(labels),
		classes:      len(classes),
		columns:      columns,
		imageWidth:   data.Width,
		imageHeight:  data.Height,
		hasUnlabeled: data.Unlabeled != nil,

		given:        a.Config,
		keepFeatures: a.KeepFeatures || a.Config.Features.String() != "" || givesAtoms,
		keepAugment:  a.KeepAugment || a.Config.Augment,
		keepEncoder:  a.KeepEncoder,
		mayTryQuick:  !a.KeepEncoder && !a.Average,
		mayTurnGray:  data.Channels > 0 && !a.KeepColor && !givesAtoms,
		hasBandwidth: a.Config.Update.Sigma == 0 && usesSigma(a.Config.Update.Objective, data, labels),
	}
	return s.with(train.Config{})
}

// usesSigma compiles the objective on a few samples. Where that fails, training will say why.
func usesSigma(objective objectives.Objective, data *dataset.Set, labels []int) bool {
	if objective == nil {
		return true
	}
	rows := stratify.Sample(labels, 32, 0)
	few := data.Subset(rows)
	small := graph.Data{Signals: few.X, Labels: stratify.Pick(labels, rows), Side: few.Side}
	program, err := graph.Compile(objective.Build, small, min(2, few.X.RawMatrix().Cols), graph.Fused)
	if err != nil {
		return true
	}
	defer program.Close()
	return program.UsesSigma()
}

// with lays one more answer over the earlier ones.
func (s searchState) with(answer train.Config) searchState {
	s.inGray = s.inGray || answer.Features == gray
	if s.keepFeatures || answer.Features == gray {
		answer.Features = features.Spec{}
	}
	if isWholeMethod(answer) {
		s.answers = train.Config{}
	}
	s.answers = answer.Over(s.answers)
	s.merged = s.given.Over(s.answers)
	if s.inGray {
		steps := gray.String() + "," + s.merged.Features.String()
		s.merged.Features = parsed(strings.TrimSuffix(steps, ","))
	}
	return s
}

// isWholeMethod says that an answer brings its own encoder, as quick does. No earlier answer lies under it.
func isWholeMethod(answer train.Config) bool { return answer.Encoder.Formula() != nil }

// config is the whole settings to train with.
func (s searchState) config() train.Config { return s.merged.Over(cheapDictionary(s)) }

// answersTo lists the answers that these options give here.
func (s searchState) answersTo(options []option) (answers []train.Config) {
	for _, o := range options {
		if o.when(s) {
			answers = append(answers, o.try(s)...)
		}
	}
	return answers
}

// width is that of the signals. Until those are settled, it is that of the likeliest.
func (s searchState) width() int {
	if s.answers.Scaling == "" && !isWholeMethod(s.answers) {
		s = s.with(s.answersTo(signalOptions)[0])
	}
	width, err := s.merged.Features.Width(s.columns, s.imageWidth, s.imageHeight, s.samples)
	if err != nil { // Training reports it.
		return s.columns
	}
	return width
}

// span is the most directions that the signals can have.
func (s searchState) span() int { return min(s.width(), s.samples) }

// side is the shorter one of the images, or 0 for a table.
func (s searchState) side() int { return min(s.imageWidth, s.imageHeight) }

// code is about so many atoms in all, as far as the signals and the user's dictionary allow.
func (s searchState) code(length int) train.Config {
	if s.given.Mode == train.Dedicated {
		length /= s.classes
	}
	length = min(max(length, 2), s.span())
	if !linalg.IsEmpty(s.given.InitialAtoms) {
		atoms, _ := s.given.InitialAtoms.Dims()
		length = min(length, atoms)
	}
	return train.Config{Mode: train.Shared, Sparsity: min(length, cmp.Or(s.given.Atoms, length))}
}

// update is the update's settings so far, with its own defaults for the rest.
func (s searchState) update() train.Update {
	return s.merged.Update.WithDefaults(s.merged.Encoder, s.samples, s.merged.Sparsity, s.merged.Mode)
}
