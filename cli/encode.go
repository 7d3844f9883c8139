package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/output"
	"github.com/itdl-go/itdl/train"
)

// transform gives a row of numbers for each sample.
type transform func(context.Context, *train.Model, *dataset.Set) (output.Data, error)

func encodeCommand(c *console) *cobra.Command {
	var part string
	parts := map[string]func(*train.Model, context.Context, mat.Matrix) (*mat.Dense, error){
		"codes":     (*train.Model).Encode,
		"responses": (*train.Model).Responses,
	}
	encode := func(ctx context.Context, model *train.Model, data *dataset.Set) (out output.Data, err error) {
		out.X, err = parts[part](model, ctx, data.X)
		return out, err
	}
	command := transformCommand(c, "encode", "Write each sample's codes", encode)
	command.Flags().StringVar(&part, "part", "codes", "codes, or responses: the encoder's output before Φ, "+
		"such as a sparse code")
	command.PreRunE = func(*cobra.Command, []string) error {
		if parts[part] == nil {
			return usageError{fmt.Errorf("--part is %q; choose codes or responses", part)}
		}
		return nil
	}
	return command
}

func reconstructCommand(c *console) *cobra.Command {
	reconstruct := func(ctx context.Context, model *train.Model, data *dataset.Set) (out output.Data, err error) {
		out = signalLayout(model)
		out.X, err = model.Reconstruct(ctx, data.X)
		return out, err
	}
	return transformCommand(c, "reconstruct", "Write each sample as the atoms rebuild it", reconstruct)
}

// signalLayout is the column names and image shape of the model's signals. Features have neither.
func signalLayout(model *train.Model) output.Data {
	if model.Config().Features.String() != "" {
		return output.Data{}
	}
	options := model.ReadOptions()
	layout := output.Data{Columns: options.Columns, Width: options.Width, Height: options.Height}
	if options.Color {
		layout.Channels = images.Channels
	}
	return layout
}

// transformCommand writes a row of numbers for each sample.
func transformCommand(c *console, name, summary string, transform transform) *cobra.Command {
	var (
		reading readFlags
		path    string
	)
	command := &cobra.Command{
		Use:   name + " MODEL DATA -o FILE",
		Short: summary,
		Args:  cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			if err := checkOutput(path, output.Check, args[0], args[1], reading.LabelsFile); err != nil {
				return err
			}
			model, data, err := reading.readFor(command.Context(), c, args[0], args[1])
			if err != nil {
				return err
			}
			noteMember(c, model, "the atoms and codes")
			out, err := transform(command.Context(), model, data)
			if err != nil {
				return inFile(args[1], err)
			}
			return writeAndShow(c, path, out)
		},
	}
	registerMatrixOutput(command, &path)
	reading.register(command.Flags())
	reading.registerMissing(command.Flags())
	return command
}

func registerMatrixOutput(command *cobra.Command, path *string) {
	command.Flags().StringVarP(path, "output", "o", "", "`FILE` to write: .npy, .npz or .csv")
	_ = command.MarkFlagRequired("output")
}

func writeAndShow(c *console, path string, data output.Data) error {
	if err := output.Write(path, data); err != nil {
		return err
	}
	rows, columns := data.X.Dims()
	return c.show(written{path, rows, columns})
}

type written struct {
	Output  string `json:"output"`
	Rows    int    `json:"rows"`
	Columns int    `json:"columns"`
}

func (r written) print(w io.Writer) {
	fmt.Fprintf(w, "wrote %s: %d × %d\n", r.Output, r.Rows, r.Columns)
}
