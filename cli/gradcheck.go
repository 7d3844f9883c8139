package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"strings"

	"github.com/spf13/cobra"

	"github.com/itdl-go/itdl/cli/internal/gradcheck"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/objectives"
)

type gradcheckJob struct {
	gradcheck.Problem
	reading                      readFlags
	objective, encoder, phi, dot string
}

func gradcheckCommand(c *console) *cobra.Command {
	var job gradcheckJob
	command := &cobra.Command{
		Use:   "gradcheck [DATA]",
		Short: "Compare the autodiff gradient with its references",
		Long: "Compare the autodiff gradient with finite differences, the dense engine and, for qmi, eq. 18.\n" +
			"The data is used as read, unscaled; without DATA it is the embedded digits, 0 against the rest.\n" +
			"A mismatch exits with 1, and so does a check that could not decide.",
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := requirePositive(command.Flags(), "sigma", "sparsity"); err != nil {
				return err
			}
			if err := job.prepare(command.Context(), c, args); err != nil {
				return err
			}
			return job.run(c)
		},
	}
	flags := command.Flags()
	flags.StringVar(&job.objective, "objective", "qmi", "one of 'itdl objectives', or a weighted sum")
	flags.StringVar(&job.encoder, "encoder", "linear", "one of "+strings.Join(encoders.Names(), ", ")+"; "+
		"all but linear are checked on a small part of the data")
	flags.StringVar(&job.phi, "phi", "", "`FILE` with Φ, n×T (default: random unit columns)")
	flags.IntVar(&job.Dims, "sparsity", 2, "columns `T` of a random Φ")
	flags.Float64Var(&job.Sigma, "sigma", 0, "kernel width σ (default: 0.4 times the codes' spread)")
	flags.Uint64Var(&job.Seed, "seed", 0, "seed of the random Φ")
	flags.StringVar(&job.dot, "dot", "", "also write the computation graph to this Graphviz `FILE`")
	command.MarkFlagsMutuallyExclusive("phi", "sparsity")
	job.reading.register(flags)
	job.reading.registerSide(flags)
	return command
}

func (j *gradcheckJob) prepare(ctx context.Context, c *console, args []string) (err error) {
	j.Objective, err = objectives.Parse(j.objective)
	if err != nil {
		return usageError{err}
	}
	j.Encoder, err = encoders.Parse(j.encoder)
	if err != nil {
		return usageError{err}
	}
	if !j.Encoder.IsLinear() && j.phi != "" {
		return usageError{
			errors.New("--phi needs the linear encoder; any other is checked at random atoms and a random Φ"),
		}
	}
	if j.dot != "" {
		if err := checkOutput(j.dot, store.CheckWritable, append(args, j.phi, j.reading.LabelsFile)...); err != nil {
			return err
		}
	}
	j.reading.Shrink = j.Encoder.LearnsFrom() == encoders.FromPatches
	data := zeroAgainstRest()
	if len(args) > 0 {
		data, err = j.reading.readLabelled(ctx, c, args[0])
		if err != nil {
			return err
		}
	}
	var classes []string
	classes, j.Labels = data.Classes()
	if len(classes) < 2 {
		return fmt.Errorf("%s: every sample has the label %q, and a gradient needs two classes", args[0], classes[0])
	}
	j.Signals, j.Side = data.X, data.Side
	if data.Weights != nil {
		j.Side = map[string][]float64{graph.SampleWeights: data.Weights}
		maps.Copy(j.Side, data.Side)
	}
	j.Width, j.Height = data.Width, data.Height
	if j.phi != "" {
		phi, err := dataset.Read(ctx, j.phi, dataset.Options{Label: "none"})
		if err != nil {
			return fmt.Errorf("--phi: %w", err)
		}
		j.Phi = phi.X
	} else if _, features := data.X.Dims(); j.Dims > max(2, features) {
		return usageError{fmt.Errorf("--sparsity %d is more than the %d features", j.Dims, features)}
	}
	j.Problem, err = j.Complete()
	if err != nil {
		return inFile(j.phi, err)
	}
	return nil
}

// zeroAgainstRest has unequal classes. With equal ones, eq. 18 as printed happens to be right.
func zeroAgainstRest() *dataset.Set {
	digits := dataset.Digits()
	for i, label := range digits.Labels {
		if label != "0" {
			digits.Labels[i] = "rest"
		}
	}
	return digits
}

func (j *gradcheckJob) run(c *console) error {
	if j.dot != "" {
		program, err := j.Compile(graph.Fused)
		if err != nil {
			return err
		}
		defer program.Close()
		if err := store.WriteFile(j.dot, program.WriteDOT); err != nil {
			return err
		}
	}
	r, err := gradcheck.Run(j.Problem)
	if err == nil {
		err = c.show(gradcheckResult{r})
	}
	if err != nil {
		return err
	}
	return r.Err()
}

type gradcheckResult struct{ *gradcheck.Result }

func (r gradcheckResult) print(w io.Writer) {
	fmt.Fprintf(w, "%s = %.10g, at σ = %.4g and a %d×%d Φ\n\n",
		r.Objective, r.Value, r.Sigma, len(r.Gradient), len(r.Gradient[0]))
	fmt.Fprintln(w, "autodiff against\trelative error\ttolerance\tverdict")
	for _, c := range r.Comparisons {
		fmt.Fprintf(w, "%s\t%.1e\t%.0e\t%s\n", c.Reference, c.RelativeError, c.Tolerance, c.Verdict)
	}
	for _, note := range r.Notes {
		fmt.Fprintf(w, "\nnote: %s\n", note)
	}
}
