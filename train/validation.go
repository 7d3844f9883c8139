package train

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/gp"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// This file validates an encoder of images before its update. The judge is a Gaussian process on its responses,
// which scores each image from all the others at the cost of one solution.

// validationImages is the most that a decision rests on.
const validationImages = 1000

// The kernel that suits pooled responses, as γ times their total variance and 1 over the noise.
const (
	imagesGamma = 0.16
	imagesC     = 333
)

// divide draws so many of the images that may decide something, and others to validate on.
// If both are needed, the first takes at most half.
func (s *samples) divide(count int, needsOthers bool, seed uint64) (drawn, others *samples) {
	rows := s.deciding()
	if needsOthers {
		count = min(count, len(rows)/2)
	}
	taken := stratify.Among(rows, s.strata(), count, seed)
	rest := slices.DeleteFunc(slices.Clone(rows), func(row int) bool {
		_, isTaken := slices.BinarySearch(taken, row)
		return isTaken
	})
	drawn = s.pick(taken).labeled()
	if !needsOthers || len(rest) < 2*s.classes {
		return drawn, drawn
	}
	return drawn, s.pick(stratify.Among(rest, s.strata(), validationImages, seed))
}

// deciding lists the originals whose labels the stages before the classifier may read. Without classes it lists all.
func (s *samples) deciding() []int {
	if s.classes == 0 {
		return stratify.Complement(nil, s.originals)
	}
	return slices.DeleteFunc(s.labeledOriginals(), s.isUnseen)
}

func (l layers) respond(ctx context.Context, images *samples) (*mat.Dense, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	responses, _, err := l.job.Encoder.Formula().Start(l.data(images))
	return responses, err
}

func (l layers) forProcess(responses *mat.Dense, images *samples) classify.Samples {
	weights := images.weightsFor(l.job.Classifier)
	return classify.Samples{
		X: responses, Labels: images.labels, Groups: images.groups, Classes: images.classes, Weights: weights,
	}
}

// leaveOutError is the squared error of the scores that each image gets from the others.
func (l layers) leaveOutError(ctx context.Context, images *samples) (float64, error) {
	responses, err := l.respond(ctx, images)
	if err != nil {
		return 0, err
	}
	return gp.LeaveOutError(l.forProcess(responses, images), imagesGamma, imagesC)
}

func (l layers) beats(ctx context.Context, rival layers, images *samples) (bool, error) {
	own, err := l.leaveOutError(ctx, images)
	if err != nil {
		return false, err
	}
	rivals, err := rival.leaveOutError(ctx, images)
	return own < rivals, err
}

// choose starts at the middle option, and moves one way for as long as the error falls.
func (l layers) choose(ctx context.Context, choice graph.Choice) (layers, error) {
	if l.signals.classes == 0 {
		return l, nil
	}
	images, _ := l.signals.divide(validationImages, false, l.job.Seed)
	least, err := l.leaveOutError(ctx, images)
	if err != nil {
		return l, err
	}
	middle := len(choice.Options) / 2
	best := middle
	for _, way := range []int{1, -1} {
		for at := middle + way; at-way == best && at >= 0 && at < len(choice.Options); at += way {
			answer := mat.NewDense(1, 1, []float64{float64(choice.Options[at])})
			next := l.with(choice.Name, answer, choice.Later, nil)
			if err := next.complete(ctx); err != nil {
				return l, err
			}
			loss, err := next.leaveOutError(ctx, images)
			if err != nil {
				return l, err
			}
			if loss < least {
				l, best, least = next, at, loss
			}
		}
	}
	name := strings.TrimPrefix(choice.Name, "encoder.")
	l.job.note(fmt.Sprintf("chose the %s %d among %v", name, choice.Options[best], choice.Options))
	return l, nil
}

// mirrors says whether an image keeps its class in a mirror: a process that never saw mirrored images must score
// held ones, mirrored, nearly as well as they are. Photographs do, and digits get about half.
func (l layers) mirrors(ctx context.Context) (bool, error) {
	const nearly = 0.85
	j := l.job
	if j.Mirror != "" || l.signals.classes == 0 {
		return j.Mirror == Mirrored, nil
	}
	images, _ := l.signals.divide(validationImages, false, j.Seed)
	rounds := stratify.Group(images.labels, images.groups).Rounds(3, 1, j.Seed)
	if rounds == nil {
		return false, nil
	}
	kept, held := images.pick(stratify.Complement(rounds[0], images.count())), images.pick(rounds[0])
	responses, err := l.respond(ctx, kept)
	if err != nil {
		return false, err
	}
	settings := classify.Settings{RelativeGamma: imagesGamma, C: imagesC, Seed: j.Seed}
	machine, err := gp.Fit(ctx, l.forProcess(responses, kept), settings)
	if err != nil {
		return false, err
	}
	var accuracies [2]float64
	for i, x := range []*mat.Dense{held.x, mirrored(held.x, held.image)} {
		responses, err := l.respond(ctx, held.with(x))
		if err != nil {
			return false, err
		}
		scores, err := machine.Scores(ctx, responses)
		if err != nil {
			return false, err
		}
		accuracies[i] = classify.Accuracy(classify.Winners(scores), held.labels, false)
	}
	mirrors := accuracies[1] > nearly*accuracies[0]
	verdict := map[bool]string{true: "to", false: "not to"}[mirrors]
	j.note(fmt.Sprintf("chose %s mirror the images: held ones scored %.0f%% as they are, and %.0f%% mirrored",
		verdict, 100*accuracies[0], 100*accuracies[1]))
	return mirrors, nil
}

// mirrored turns each row's image left for right.
func mirrored(x *mat.Dense, image imageShape) *mat.Dense {
	rows, columns := x.Dims()
	turned := mat.NewDense(rows, columns, nil)
	for i := range rows {
		linalg.MoveImage(turned.RawRowView(i), x.RawRowView(i), image.width, image.height, 0, 0, true)
	}
	return turned
}
