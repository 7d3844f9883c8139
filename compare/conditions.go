package compare

import (
	"cmp"
	"slices"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/train"
)

// This file has the conditions that the table in decisions.go puts on its options.

// condition says whether an option applies.
type condition func(searchState) bool

func always(searchState) bool { return true }

func not(c condition) condition {
	return func(s searchState) bool { return !c(s) }
}

func either(a, b condition) condition {
	return func(s searchState) bool { return a(s) || b(s) }
}

func all(conditions ...condition) condition {
	return func(s searchState) bool {
		return !slices.ContainsFunc(conditions, func(c condition) bool { return !c(s) })
	}
}

// freeImages are images whose features the search may choose.
func freeImages(s searchState) bool { return images(s) && !s.keepFeatures }

func images(s searchState) bool { return s.side() >= 4 }

// suitsGP says that a Gaussian process is worth trying on these codes. On other tables, quick has its own.
func suitsGP(s searchState) bool { return images(s) || !s.merged.Encoder.TrainsPhi() }

// fitsExactGP says that a Gaussian process on all the rows is the exact one that validation sees.
func fitsExactGP(s searchState) bool {
	const rowsPerImage = 12
	exactRows := classifiers.GP().Properties().ExactRows
	fitsWithWarps := s.samples <= exactRows/rowsPerImage
	fitsWithoutWarps := s.samples <= exactRows && !s.merged.Augment
	return s.given.Shifts == 0 && (fitsWithWarps || fitsWithoutWarps)
}

// allowsQuick says that none of the user's settings takes the place of a part of train.Quick, or rules it out.
func allowsQuick(s searchState) bool {
	s = s.with(quick(s)[0])
	c := s.merged
	keepsEncoder := !isWholeMethod(s.given) && isWholeMethod(c)
	isWhole := keepsEncoder && !usersObjective(s) && c.Classifier.Kind == train.GP
	registered, err := encoders.Parse(c.Encoder.Name()) // A program's own encoder may have taken that name.
	isBuiltIn := err == nil && !registered.TrainsPhi()
	return s.mayTryQuick && isWhole && isBuiltIn && fitsExactGP(s) && c.Validate() == nil
}

func freeColor(s searchState) bool { return s.mayTurnGray }

// manyPixels are too many to try as they are.
func manyPixels(s searchState) bool { return s.imageWidth*s.imageHeight > 4096 }

func usersFeatures(s searchState) bool { return s.given.Features.String() != "" }

func table(s searchState) bool { return !freeImages(s) && !usersFeatures(s) }

func moreColumnsThanSamples(s searchState) bool { return s.columns > s.samples }

func wide(s searchState) bool { return s.width() > s.samples }

// fewSamplesPerFeature says that there are few samples a feature, and too many features for every length of code.
func fewSamplesPerFeature(s searchState) bool {
	return s.span() > max(longestCode/2, s.samples/4) && !large(s)
}

func hasCopies(s searchState) bool { return s.merged.Augment || s.merged.Shifts > 0 }

// large data is better served by mini-batches. Copies make about ten rows of each sample.
func large(s searchState) bool {
	return s.samples > smallData || hasCopies(s) && 10*s.samples > smallData
}

// allowsWarps leaves out images that warps would only blur, and sets whose warps would not fit in memory.
func allowsWarps(s searchState) bool { return !s.keepAugment && s.side() >= 12 && s.samples <= 25_000 }

// suitsKNN says that nearest neighbours are quick to find.
func suitsKNN(s searchState) bool { return s.samples <= 20_000 }

func linearCodes(s searchState) bool { return s.merged.Encoder.IsLinear() }

func usersObjective(s searchState) bool { return s.given.Update.Objective != nil }

// allowsDedicatedAtoms says that the code is long enough to give each of a few classes two atoms.
func allowsDedicatedAtoms(s searchState) bool {
	hasFewClasses := s.classes > 2 && s.classes <= 10
	return s.given.Mode == "" && hasFewClasses && s.merged.Sparsity >= 2*s.classes && !large(s)
}

// ignoresRotations is a declared property of the classifier. Only then do the signals stand in for codes.
func ignoresRotations(s searchState) bool {
	chosen, err := classifiers.Parse(string(cmp.Or(s.merged.Classifier.Kind, train.Linear)))
	return err == nil && chosen.Properties().IgnoresRotations
}

// staysInSpan says that the atoms lie in the span of the training signals, whatever its axes, and that the classifier
// sees nothing outside it. The search's own parts do so. The user's are not known to.
func staysInSpan(s searchState) bool {
	g := s.given
	ownSelector := g.Selector.Name == "" && g.Selector.Criteria == nil
	ownAtoms := g.Init != train.InitNoise && linalg.IsEmpty(g.InitialAtoms) && ownSelector
	ownUpdate := !usersObjective(s) && g.Update.Optimizer != train.Adam && g.Update.Batch == 0
	return linearCodes(s) && !s.hasUnlabeled && ownAtoms && ownUpdate && !g.Classifier.Residuals
}

// codesAreRotation says that the codes are the signals in other axes, and that the classifier cannot tell them apart.
func codesAreRotation(s searchState) bool {
	c := s.merged
	spanned := c.Sparsity >= s.width() || c.Sparsity >= s.samples && !hasCopies(s) && staysInSpan(s)
	fromKSVD := c.Init == "" && linalg.IsEmpty(c.InitialAtoms)
	updatesSharedAtoms := linearCodes(s) && c.Mode == train.Shared && !c.Update.Skip
	orthonormal := updatesSharedAtoms && s.update().Constraint == train.Orthonormal
	unaltered := c.Classifier.Whiten == 0 && !c.Classifier.Residuals
	return spanned && fromKSVD && orthonormal && unaltered && ignoresRotations(s)
}
