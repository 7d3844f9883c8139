package compare

import (
	"fmt"
	"math"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

// This file is what Auto knows about good settings. It knows nothing of racing.

// decision is one question that a search settles.
type decision struct {
	subject string
	// options are its answers, likeliest first.
	// Each is a few settings, laid over the earlier answers and under the user's.
	options []option
	// margin is the standard errors by which the likeliest answer may trail and still win.
	// The more its rivals differ from it by chance alone, the wider it is.
	margin float64
	// plain judges by the classifier on the signals themselves, which is far cheaper than a dictionary.
	// An encoder of images is judged in its rough form.
	plain bool
	// splits, if positive, is the most that it is judged on.
	splits int
	// shortest takes the shortest code that does as well as the likeliest.
	shortest bool
	// refines says when it is left out once validation makes too few errors to rank by.
	refines condition
}

// option gives some answers wherever its condition holds.
type option struct {
	when condition
	try  func(searchState) []train.Config
}

var decisions = []decision{
	{
		// Patches gain more from their update than hog does from the whole search. So unless they are clearly behind
		// without it, nothing else can win. A subset cannot show that for many images, on which hog catches up.
		subject: "kind of model", plain: true, margin: dropMargin, splits: 2,
		options: []option{
			{either(onPatches, all(allowsImages, not(manyImages))), imagesPreset},
			{not(onPatches), unchanged},
		},
	},
	{
		subject: "colours", plain: true, margin: equalMargin,
		options: []option{
			{freeColor, these(train.Config{Features: gray})},
			{always, unchanged},
		},
	},
	{
		subject: "classifier's start", plain: true,
		options: []option{
			{wide, these(gaussian(16, 0.25))}, // Few samples of many features leave little use for a curved boundary.
			{always, these(
				gaussian(4, 1), gaussian(1, 1), gaussian(16, 0.25), gaussian(2, 0.25), gaussian(16, 1), gaussian(2, 4),
				gaussian(16, 4), gaussian(64, 1.0/16), gaussian(4, 1.0/16), gaussian(0.5, 0.25), gaussian(4, 16),
				classifier(train.Linear),
			)},
		},
	},
	{subject: "signals", plain: true, margin: 1, options: signalOptions},
	{
		subject: "copies", plain: true, margin: equalMargin,
		options: []option{
			{always, unchanged},
			// Copies multiply a sample's cost of error and fill the space more densely, so C and γ do not carry over.
			{allowsWarps, these(train.Config{Augment: true}.Over(gaussian(1, 1)))},
		},
	},
	{
		subject: "atoms", margin: equalMargin, shortest: true,
		options: []option{
			{not(linearCodes), encodersCodes},
			{linearCodes, halvingCodes},
			{all(linearCodes, not(fewSamplesPerFeature)), codeOfOneLessThanTheClasses},
			{all(linearCodes, fewSamplesPerFeature), narrowQMICodes},
		},
	},
	{
		subject: "update", margin: 1, refines: not(usersObjective),
		options: []option{
			{always, unchanged},
			{usersObjective, usersObjectiveRetuned},
			{all(not(usersObjective), not(linearCodes)), these(objective(objectives.ShannonMI(), 0))},
			{all(not(usersObjective), linearCodes, not(codesAreRotation)), otherUpdates},
			{all(linearCodes, allowsDedicatedAtoms), dedicatedCode},
		},
	},
	{
		subject: "classifier", margin: equalMargin, refines: always,
		options: []option{
			{always, unchanged},
			{always, nearbyGaussians},
			{always, these(classifier(train.Linear))},
			{suitsKNN, these(classifier(train.KNN))},
			{all(suitsGP, fitsExactGP), these(classifier(train.GP))},
		},
	},
	{
		subject: "method",
		options: []option{
			{always, unchanged},
			{allowsQuick, quick},
			{allowsImages, imagesPreset},
		},
	},
}

var signalOptions = []option{
	{freeImages, histograms},
	{all(freeImages, not(manyPixels)), scalings(features.Range, features.StandardUnit)},
	{all(freeImages, manyPixels), these(extracting("random:1024"))},
	{usersFeatures, scalings(features.Unit, features.Unscaled, features.Standard, features.Robust)},
	// Most of so many columns say nothing of the class.
	{all(table, moreColumnsThanSamples), scalings(
		features.RelevanceUnit, features.RangeUnit, features.Unit, features.Standard, features.Robust,
		features.Unscaled,
	)},
	{all(table, not(moreColumnsThanSamples)), scalings(
		features.Standard, features.Robust, features.Range, features.RangeUnit, features.Unit, features.Unscaled,
		features.Relevance,
	)},
}

// longestCode bounds T, since sparse coding costs T³ a sample.
const longestCode = 128

// cheapDictionary lies under every answer. The update undoes what a rough dictionary and a rough selection cost,
// so a search spends little on them.
func cheapDictionary(s searchState) train.Config {
	if onPatches(s) {
		return train.Config{}
	}
	c := train.Config{KSVDIterations: 3, Probes: 96}
	if large(s) {
		c.KSVDIterations = 1
	}
	if linearCodes(s) && s.merged.Sparsity > 0 { // An encoder keeps all its atoms, so it has its own default.
		enough := min(max(128, 2*s.merged.Sparsity), 4*s.width(), s.samples/3)
		c.Atoms = max(s.merged.Sparsity, s.classes, enough)
	}
	return c
}

// histograms are hog at its default grid, and at a finer one.
func histograms(s searchState) []train.Config {
	side := float64(s.side())
	return []train.Config{extracting("hog"), extracting(fmt.Sprintf("hog:cells=%.0f", min(side, 1.75*math.Sqrt(side))))}
}

// codeLengths starts with as many as the signals span, if they are few enough.
// Such a code is a rotation, and loses nothing.
func codeLengths(s searchState) []int {
	switch span := s.span(); {
	case span <= longestCode/2:
		return []int{span, span / 2, span / 4}
	case span <= longestCode || s.classes > 64 || s.samples > 20*longestCode:
		return []int{min(span, longestCode), 64, 32, 16}
	default:
		return []int{64, 32, 16}
	}
}

func halvingCodes(s searchState) (codes []train.Config) {
	for _, length := range codeLengths(s) {
		codes = append(codes, usualCode(s, length))
	}
	return codes
}

func codeOfOneLessThanTheClasses(s searchState) []train.Config {
	return []train.Config{usualCode(s, min(codeLengths(s)[0], s.classes-1))}
}

// usualCode is a linear code of about this length, with the update that suits it.
func usualCode(s searchState, length int) train.Config {
	c := s.code(length)
	c.Update = usualUpdate(s.with(c))
	if codesAreRotation(s.with(c)) {
		c.Update.Iterations = 1 // It only makes the atoms orthonormal.
	}
	return c
}

func usualUpdate(s searchState) train.Update {
	u := train.Update{Objective: objectives.NCA(), Bandwidth: 0.8, Iterations: 10}
	if s.merged.Sparsity < 8 && !wide(s) { // A few atoms have far to move, and a narrower kernel to fill.
		u.Bandwidth = 0.5
		u.Iterations = 40
	}
	if usersObjective(s) && s.given.Update.Objective.Name() != u.Objective.Name() {
		// The values above were found for nca. Another starts from its own default bandwidth.
		u = train.Update{Iterations: 30}
	}
	if large(s) && (s.given.Update.Optimizer == "" || s.given.Update.Optimizer == train.Adam) {
		u.Optimizer = train.Adam
		u.Batch = 512
		u.Iterations = 600
		u.Bandwidth = min(u.Bandwidth, 0.35) // Many samples bear a narrow kernel.
	}
	return u
}

// narrowQMICodes often part the classes best where there are few samples a feature.
func narrowQMICodes(s searchState) []train.Config {
	longest := codeLengths(s)[0]
	long, short := s.code(longest), s.code(min(longest, s.classes))
	long.Sparsity = min(long.Sparsity, max(longestCode/2, short.Sparsity))
	long.Update = train.Update{Objective: objectives.QMI(), Bandwidth: 0.3, Iterations: 40}
	short.Update = train.Update{Objective: objectives.QMI(), Bandwidth: 0.4, Iterations: 30, Optimizer: train.LBFGS}
	return []train.Config{long, short}
}

// encodersCodes leaves the update to the encoder's defaults.
func encodersCodes(s searchState) []train.Config {
	if !s.merged.Encoder.TrainsPhi() { // Fewer principal directions only lose.
		return unchanged(s)
	}
	return []train.Config{s.code(max(16, min(s.classes, 32))), s.code(min(s.classes-1, 16))}
}

func otherUpdates(s searchState) []train.Config {
	u := s.update()
	updates := append(otherBandwidths(s, 2, 0.5), objective(objectives.ShannonMI(), min(0.4, u.Bandwidth)))
	if large(s) {
		return updates
	}
	return append(updates,
		steps(u.Iterations/4), steps(4*u.Iterations), objective(objectives.QMI(), 0.4),
		train.Config{Update: train.Update{Skip: true}},
	)
}

// usersObjectiveRetuned varies the bandwidth and the steps. A rotation is the same under any objective,
// so against one they are tried on a code of half its length.
func usersObjectiveRetuned(s searchState) []train.Config {
	var base train.Config
	if codesAreRotation(s) {
		base = usualCode(s, s.merged.Sparsity/2)
		s = s.with(base)
	}
	longer := 4
	if large(s) || !linearCodes(s) {
		longer = 2
	}
	iterations := s.update().Iterations
	updates := append(otherBandwidths(s, 2, 0.5, 4), steps(iterations/4), steps(longer*iterations))
	for i := range updates {
		updates[i] = updates[i].Over(base)
	}
	return updates
}

func otherBandwidths(s searchState, factors ...float64) (updates []train.Config) {
	for _, factor := range factors {
		if s.hasBandwidth {
			updates = append(updates, train.Config{Update: train.Update{Bandwidth: factor * s.update().Bandwidth}})
		}
	}
	return updates
}

// dedicatedCode shares the same length of code out among the classes.
func dedicatedCode(s searchState) []train.Config {
	u := train.Update{Objective: objectives.QMI(), Bandwidth: 0.4, Iterations: 10, Optimizer: train.LineSearch}
	return []train.Config{{Mode: train.Dedicated, Sparsity: s.merged.Sparsity / s.classes, Update: u}}
}

// quick starts afresh: no earlier answer lies under it, but for the one on colour.
func quick(s searchState) []train.Config {
	return []train.Config{train.Quick(&dataset.Set{Width: s.imageWidth, Height: s.imageHeight})}
}

func nearbyGaussians(s searchState) []train.Config {
	k := s.merged.Over(gaussian(4, 1)).Classifier
	if k.Kind != train.RBF || k.RelativeGamma == 0 {
		k = gaussian(4, 1).Classifier
	}
	c, gamma := k.C, k.RelativeGamma
	return []train.Config{
		gaussian(c, gamma), gaussian(c, 2*gamma), gaussian(c, gamma/2),
		gaussian(c/4, gamma), gaussian(4*c, gamma), gaussian(c, 4*gamma), gaussian(c, gamma/4),
	}
}

// The rest spells answers.

func these(answers ...train.Config) func(searchState) []train.Config {
	return func(searchState) []train.Config { return answers }
}

var unchanged = these(train.Config{})

func gaussian(c, relativeGamma float64) train.Config {
	return train.Config{Classifier: train.Classifier{Kind: train.RBF, C: c, RelativeGamma: relativeGamma}}
}

func classifier(kind train.ClassifierKind) train.Config {
	return train.Config{Classifier: train.Classifier{Kind: kind}}
}

func scalings(rules ...features.Scaling) func(searchState) []train.Config {
	var answers []train.Config
	for _, rule := range rules {
		answers = append(answers, train.Config{Scaling: rule})
	}
	return these(answers...)
}

func extracting(steps string) train.Config {
	return train.Config{Features: parsed(steps), Scaling: features.Unit}
}

// gray goes before the other features, and does not take their place.
var gray = parsed("gray")

func parsed(steps string) features.Spec {
	spec, err := features.Parse(steps)
	if err != nil {
		panic(err) // The table is wrong.
	}
	return spec
}

func objective(o objectives.Objective, bandwidth float64) train.Config {
	return train.Config{Update: train.Update{Objective: o, Bandwidth: bandwidth}}
}

func steps(iterations int) train.Config {
	return train.Config{Update: train.Update{Iterations: max(1, iterations)}}
}
