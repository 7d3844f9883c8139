// Sparse trains thresholded codes, first as they come and then on a pairwise objective of our own,
// and writes what it did as a notebook.
package main

import (
	"context"
	_ "embed"
	"math"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/notebook"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

//go:generate go run .

//go:embed main.go
var source string

func main() { notebook.Main("sparse", source, lesson) }

func lesson(ctx context.Context, nb *notebook.Notebook, data *dataset.Set) {
	// # Sparse codes, and a pairwise objective of your own
	//
	// A linear code YΦ is a shadow of the signals, and in two dimensions the shadows of many classes overlap.
	// The `threshold` encoder first asks which atoms a signal resembles, R = max(0, YDᵀ − b), and its code is RΦ.
	// The update trains the atoms D, the thresholds b and Φ together.

	// ## Two numbers a sample
	//
	// Every model here has codes of two numbers and a nearest-neighbour classifier.
	// The pictures show held-out samples, which choose nothing.
	training, test, err := data.Split(0.3, 0)
	nb.Check(err)
	_, width := data.X.Dims()
	classes, labels := test.Classes()

	try := func(
		title string, encoder encoders.Encoder, objective objectives.Objective,
	) (*train.Model, float64, notebook.Scatter) {
		model, err := train.Fit(ctx, training, train.Config{
			Mode: train.Shared, Sparsity: min(2, width), Encoder: encoder,
			Update: train.Update{Objective: objective}, Classifier: train.Classifier{Kind: train.KNN},
		})
		nb.Check(err)
		score, err := model.Evaluate(ctx, test)
		nb.Check(err)
		codes, err := model.Encode(ctx, test.X)
		nb.Check(err)
		title += ": " + notebook.Percent(score.Accuracy)
		return model, score.Accuracy, notebook.Scatter{
			Title: title, XLabel: "code 1", YLabel: "code 2", Points: codes, Labels: labels, Classes: classes,
		}
	}
	_, linear, flat := try("Linear codes", encoders.Linear(), objectives.ShannonMI())
	model, thresholded, bent := try("Thresholded codes", encoders.Threshold(), nil) // nil: the encoder's own objective
	nb.Plot(flat, bent)
	nb.Say("Thresholded codes are %s linear ones.", notebook.Versus(thresholded, linear))

	// ## How sparse are they?
	//
	// `Responses` gives R itself, which is the sparse code.
	responses, err := model.Responses(ctx, test.X)
	nb.Check(err)
	samples, atoms := responses.Dims()
	active := 0.0
	for _, response := range responses.RawMatrix().Data {
		if response > 0 {
			active++
		}
	}
	nb.Say("On average a held-out sample passes the thresholds of %.0f of the %d atoms.",
		active/float64(samples), atoms)

	// ## A pairwise objective
	//
	// Ours asks of every pair whether it shares a class, and answers by its distance d: the log-odds are radius − d/σ.
	// `Strips` shows the formula a few rows against all the others, so no N×N matrix is stored.
	// We do not know a good radius, so `Learned` leaves it to the update, starting from 2.
	pairs := objectives.New("pairs", func(g *graph.Graph) graph.Expr {
		x, radius := g.Codes().DivElem(g.Sigma()), g.Learned("radius", g.Scalar(2))
		return graph.Strips(x, x, func(s *graph.Strip) graph.Expr {
			odds := radius.Sub(s.Distances())
			meanOver := func(mask, loss graph.Expr) graph.Expr {
				return loss.MulElem(mask).RowSums().DivElem(mask.RowSums())
			}
			return meanOver(s.SameClass(), odds.Scale(-1).Softplus()).Add(meanOver(s.OtherClass(), odds.Softplus()))
		}).Mean().Scale(-1)
	})

	// `Check` compares its gradients, by Φ and by the radius, with finite differences.
	// The same formula then trains either encoder.
	nb.Check(objectives.Check(pairs))
	model, ours, clusters := try("Thresholded codes, on pairs", encoders.Threshold(), pairs)
	dictionary := model.Dictionaries()[0]
	loss := dictionary.Trace.Values
	for step := range loss {
		loss[step] = math.Abs(loss[step])
	}
	nb.Plot(clusters, notebook.Lines{
		Title: "The loss on each mini-batch", XLabel: "step", YLabel: "loss", LogY: true,
		Series: []notebook.Series{{Y: loss}},
	})
	nb.Say("The radius went from 2 to %.1f. "+
		"On this one split of %d test samples, `pairs` ends %s the encoder's own objective, `softmax`.",
		dictionary.Learned["radius"].At(0, 0), samples, notebook.Versus(ours, thresholded))
}
