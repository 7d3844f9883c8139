package compare

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

// situation is all that an answer may depend on: the shape of the data, the user's settings, and the answers so far.
type situation struct {
	samples, classes        int
	columns                 int
	imageWidth, imageHeight int
	hasUnlabeled            bool

	given                                  train.Config
	keepFeatures, keepAugment, keepEncoder bool
	mayTryQuick                            bool
	mayTurnGray                            bool
	hasBandwidth                           bool // the objective has a σ, and the user has not fixed it

	answers train.Config
	inGray  bool         // the answer on colour
	now     train.Config // given, over answers
}

func newSituation(a Auto, data *dataset.Set) situation {
	classes, labels := data.Classes()
	_, columns := data.X.Dims()
	s := situation{
		samples: len(labels), classes: len(classes), columns: columns, imageWidth: data.Width, imageHeight: data.Height,
		hasUnlabeled: data.Unlabeled != nil,
		given:        a.Config,
		keepFeatures: a.KeepFeatures || a.Config.Features.String() != "" || !linalg.IsEmpty(a.Config.InitialAtoms),
		keepEncoder:  a.KeepEncoder,
		mayTryQuick:  !a.KeepEncoder && !a.Average,
		mayTurnGray:  data.Channels > 0 && !a.KeepColor && linalg.IsEmpty(a.Config.InitialAtoms),
		keepAugment:  a.KeepAugment || a.Config.Augment,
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
func (s situation) with(answer train.Config) situation {
	s.inGray = s.inGray || answer.Features == gray
	if s.keepFeatures || answer.Features == gray {
		answer.Features = features.Spec{}
	}
	if isWholeMethod(answer) {
		s.answers = train.Config{}
	}
	s.answers = answer.Over(s.answers)
	s.now = s.given.Over(s.answers)
	if s.inGray {
		s.now.Features = parsed(strings.TrimSuffix(gray.String()+","+s.now.Features.String(), ","))
	}
	return s
}

// isWholeMethod says that an answer brings its own encoder, as quick does. No earlier answer lies under it.
func isWholeMethod(answer train.Config) bool { return answer.Encoder.Formula() != nil }

// config is what the situation trains with.
func (s situation) config() train.Config { return s.now.Over(economy(s)) }

// answersTo lists the answers that these options give here.
func (s situation) answersTo(options []option) (answers []train.Config) {
	for _, o := range options {
		if o.when(s) {
			answers = append(answers, o.try(s)...)
		}
	}
	return answers
}

// width is that of the signals. Until those are settled, it is that of the likeliest.
func (s situation) width() int {
	if s.answers.Scaling == "" && !isWholeMethod(s.answers) {
		s = s.with(s.answersTo(signalOptions)[0])
	}
	width, err := s.now.Features.Width(s.columns, s.imageWidth, s.imageHeight, s.samples)
	if err != nil { // Training reports it.
		return s.columns
	}
	return width
}

// span is the most directions that the signals can have.
func (s situation) span() int { return min(s.width(), s.samples) }

func (s situation) side() int { return min(s.imageWidth, s.imageHeight) }

// code is about so many atoms in all, as far as the signals and the user's dictionary allow.
func (s situation) code(length int) train.Config {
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
func (s situation) update() train.Update {
	return s.now.Update.WithDefaults(s.now.Encoder, s.samples, s.now.Sparsity, s.now.Mode)
}

// condition says whether an option applies.
type condition func(situation) bool

func always(situation) bool { return true }

func not(c condition) condition {
	return func(s situation) bool { return !c(s) }
}

func either(a, b condition) condition {
	return func(s situation) bool { return a(s) || b(s) }
}

func all(conditions ...condition) condition {
	return func(s situation) bool {
		return !slices.ContainsFunc(conditions, func(c condition) bool { return !c(s) })
	}
}

// freeImages are images whose features the search may choose.
func freeImages(s situation) bool { return images(s) && !s.keepFeatures }

func images(s situation) bool { return s.side() >= 4 }

// suitsProcess says that a Gaussian process is worth trying on these codes. On other tables, quick has its own.
func suitsProcess(s situation) bool { return images(s) || !s.now.Encoder.TrainsPhi() }

// exactProcess says that a Gaussian process on all the rows is the exact one that validation sees.
func exactProcess(s situation) bool {
	const rowsPerImage = 12
	exactRows := classifiers.GP().Properties().ExactRows
	return s.given.Shifts == 0 && (s.samples <= exactRows/rowsPerImage || s.samples <= exactRows && !s.now.Augment)
}

// openToQuick says that none of the user's settings takes the place of a part of train.Quick, or rules it out.
func openToQuick(s situation) bool {
	s = s.with(quick(s)[0])
	c := s.now
	keepsEncoder := !isWholeMethod(s.given) && isWholeMethod(c)
	isWhole := keepsEncoder && !usersObjective(s) && c.Classifier.Kind == train.GP
	saved, err := encoders.Parse(c.Encoder.Name()) // A program's own encoder may have taken that name.
	return s.mayTryQuick && isWhole && exactProcess(s) && c.Validate() == nil && err == nil && !saved.TrainsPhi()
}

func freeColor(s situation) bool { return s.mayTurnGray }

// manyPixels are too many to try as they are.
func manyPixels(s situation) bool { return s.imageWidth*s.imageHeight > 4096 }

func usersFeatures(s situation) bool { return s.given.Features.String() != "" }

func table(s situation) bool { return !freeImages(s) && !usersFeatures(s) }

func moreColumnsThanSamples(s situation) bool { return s.columns > s.samples }

func wide(s situation) bool { return s.width() > s.samples }

// scarce data has few samples a feature, and too many features for every length of code.
func scarce(s situation) bool { return s.span() > max(longestCode/2, s.samples/4) && !large(s) }

func hasCopies(s situation) bool { return s.now.Augment || s.now.Shifts > 0 }

// large data is better served by mini-batches. Copies make about ten rows of each sample.
func large(s situation) bool {
	return s.samples > smallData || hasCopies(s) && 10*s.samples > smallData
}

// warpable leaves out images that warps would only blur, and sets whose warps would not fit in memory.
func warpable(s situation) bool { return !s.keepAugment && s.side() >= 12 && s.samples <= 25_000 }

// quickNeighbors says that nearest neighbours are quick to find.
func quickNeighbors(s situation) bool { return s.samples <= 20_000 }

func linearCodes(s situation) bool { return s.now.Encoder.IsLinear() }

func usersObjective(s situation) bool { return s.given.Update.Objective != nil }

// dedicable says that the code is long enough to give each of a few classes two atoms.
func dedicable(s situation) bool {
	return s.given.Mode == "" && s.classes > 2 && s.classes <= 10 && s.now.Sparsity >= 2*s.classes && !large(s)
}

// ignoresRotations is a declared property of the classifier. Only then do the signals stand in for codes.
func ignoresRotations(s situation) bool {
	chosen, err := classifiers.Parse(string(cmp.Or(s.now.Classifier.Kind, train.Linear)))
	return err == nil && chosen.Properties().IgnoresRotations
}

// staysInSpan says that the atoms lie in the span of the training signals, whatever its axes, and that the classifier
// sees nothing outside it. The search's own parts do so. The user's are not known to.
func staysInSpan(s situation) bool {
	g := s.given
	ownSelector := g.Selector.Name == "" && g.Selector.Criteria == nil
	ownAtoms := g.Init != train.InitNoise && linalg.IsEmpty(g.InitialAtoms) && ownSelector
	ownUpdate := !usersObjective(s) && g.Update.Optimizer != train.Adam && g.Update.Batch == 0
	return linearCodes(s) && !s.hasUnlabeled && ownAtoms && ownUpdate && !g.Classifier.Residuals
}

// rotated says that the codes are the signals in other axes, and that the classifier cannot tell them apart.
func rotated(s situation) bool {
	c := s.now
	spanned := c.Sparsity >= s.width() || c.Sparsity >= s.samples && !hasCopies(s) && staysInSpan(s)
	fromKSVD := c.Init == "" && linalg.IsEmpty(c.InitialAtoms)
	orthonormal := linearCodes(s) && c.Mode == train.Shared && !c.Update.Skip && s.update().Constraint == train.Orthonormal
	unaltered := c.Classifier.Whiten == 0 && !c.Classifier.Residuals
	return spanned && fromKSVD && orthonormal && unaltered && ignoresRotations(s)
}
