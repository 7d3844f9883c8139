package cli

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/page"
	"github.com/itdl-go/itdl/metrics"
	"github.com/itdl-go/itdl/train"
)

// metricsFlag is the value of --metric.
type metricsFlag []metrics.Metric

func (f *metricsFlag) register(flags *pflag.FlagSet) {
	flags.Var(f, "metric", "also measure these, between commas: "+strings.Join(metrics.Names(), ", "))
}

func (*metricsFlag) Type() string { return "NAMES" }

func (f *metricsFlag) String() string { return strings.Join(f.names(), ",") }

func (f *metricsFlag) Set(text string) (err error) {
	*f, err = metrics.Parse(strings.Join(append(f.names(), text), ","))
	return err
}

func (f *metricsFlag) names() (names []string) {
	for _, metric := range *f {
		names = append(names, metric.Name())
	}
	return names
}

// score is the headline of an evaluation.
type score struct {
	*accuracies                    // nil for a model that only encodes
	Samples     int                `json:"samples"`
	Metrics     map[string]float64 `json:"metrics,omitempty"`
	// Seen counts the samples that the model was also trained on.
	Seen  int      `json:"seen,omitzero"`
	order []string // of the metrics
}

type accuracies struct {
	Accuracy  float64          `json:"accuracy"`
	Balanced  float64          `json:"balanced_accuracy"`
	Majority  float64          `json:"majority_accuracy"`
	Unseen    []string         `json:"unseen,omitempty"`
	Untested  []string         `json:"untested,omitempty"`
	Baselines *train.Baselines `json:"baselines,omitempty"`
}

// scoreModel also returns the evaluation, unless the model only encodes.
func scoreModel(
	ctx context.Context, c *console, model *train.Model, data *dataset.Set, wanted metricsFlag,
) (s *score, e *train.Evaluation, err error) {
	s = &score{Samples: len(data.Labels)}
	if model.Config().Classifier.Kind != train.NoClassifier || !metrics.OnCodes(wanted) {
		e, err = model.Evaluate(ctx, data)
		if err != nil {
			return nil, nil, err
		}
		s = newScore(c, e)
	}
	if e != nil && e.Baselines != nil {
		noteMember(c, model, "the baselines")
	}
	s.order = wanted.names()
	s.Metrics, err = model.Measure(ctx, data, wanted...)
	return s, e, err
}

func newScore(c *console, e *train.Evaluation) *score {
	if len(e.Unseen) > 0 {
		c.note(fmt.Sprintf("note: %d of the labels were not seen in training, so their samples count as errors: %s",
			len(e.Unseen), firstFew(e.Unseen)))
	}
	if len(e.Untested) > 0 {
		c.note(fmt.Sprintf("note: %d of the model's classes have no sample here, so no score says anything of them: %s",
			len(e.Untested), firstFew(e.Untested)))
	}
	noteOnlyClass(c, "the model", onlyClass(e.Classes, e.Confusion))
	return &score{
		accuracies: &accuracies{e.Accuracy, e.BalancedAccuracy, e.MajorityAccuracy, e.Unseen, e.Untested, e.Baselines},
		Samples:    e.Samples,
	}
}

// noteSeenBy counts the samples that the model was trained on.
func (s *score) noteSeenBy(c *console, model *train.Model, data *dataset.Set) {
	var isExact bool
	s.Seen, isExact = model.Seen(data.X)
	noteSeen(c, s.Seen, isExact, s.Samples, "score other data, or train with --holdout")
}

const removeDuplicates = "remove the duplicates, or keep them together with --group"

func noteSeen(c *console, count int, isExact bool, samples int, remedy string) {
	if count == 0 {
		return
	}
	about := "about "
	if isExact {
		about = ""
	}
	c.note(fmt.Sprintf("note: %s%d of the %d scored samples are also training samples, "+
		"so the scores flatter the model; %s",
		about, count, samples, remedy))
}

func firstFew(names []string) string {
	const few = 10
	if len(names) > few {
		return fmt.Sprintf("%q and more", names[:few])
	}
	return fmt.Sprintf("%q", names)
}

func (s *score) print(w io.Writer) {
	if s.accuracies == nil {
		fmt.Fprintf(w, "samples\t%d\n", s.Samples)
	} else {
		s.printAccuracies(w)
	}
	for _, name := range s.order {
		if !slices.Contains([]string{"accuracy", "balanced-accuracy"}, name) {
			fmt.Fprintf(w, "%s\t%.4f\n", name, s.Metrics[name])
		}
	}
}

func (s *score) printAccuracies(w io.Writer) {
	fmt.Fprintf(w, "accuracy\t%s of %d samples\n", page.Percent(s.Accuracy), s.Samples)
	if page.NearMajority(s.Accuracy, s.Majority) {
		fmt.Fprintf(w, "  the majority class\t%s\n", page.Percent(s.Majority))
	}
	if b := s.Baselines; b != nil {
		fmt.Fprintf(w, "  before the update\t%s\n", page.Percent(b.BeforeUpdate))
		fmt.Fprintf(w, "  plain linear SVM\t%s\n", page.Percent(b.LinearSVM))
		if b.GaussianSVM > 0 {
			fmt.Fprintf(w, "  plain Gaussian SVM\t%s\n", page.Percent(b.GaussianSVM))
		}
	}
	fmt.Fprintf(w, "balanced accuracy\t%s\n", page.Percent(s.Balanced))
	if len(s.Untested) > 0 {
		fmt.Fprintf(w, "untested classes\t%s\n", firstFew(s.Untested))
	}
}
