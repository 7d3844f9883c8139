package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/train"
)

func inspectCommand(c *console) *cobra.Command {
	var reading readFlags
	command := &cobra.Command{
		Use:   "inspect DATA|MODEL",
		Short: "Say what a file is, and how it was read",
		Args:  cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if info, err := os.Stat(args[0]); err == nil && info.Mode().IsRegular() {
				model, err := train.Load(args[0])
				if err == nil {
					return showModel(c, args[0], model)
				}
				if !errors.Is(err, train.ErrNotModel) {
					return err
				}
			}
			data, err := reading.readWithGaps(command.Context(), c, args[0])
			if err != nil {
				return err
			}
			return c.show(inspectData(data))
		},
	}
	reading.register(command.Flags())
	reading.registerGroup(command.Flags())
	reading.registerMissing(command.Flags())
	return command
}

// readWithGaps reads a file whose values or labels may be missing, and notes the flags that training would need.
func (r readFlags) readWithGaps(ctx context.Context, c *console, path string) (*dataset.Set, error) {
	isAsked := r.AllowMissing
	r.AllowMissing = true
	data, err := r.readSilently(ctx, c, path)
	for _, mark := range []string{"", "?", "NA"} {
		if err == nil || !strings.Contains(err.Error(), "the label is missing") {
			break
		}
		r.UnlabeledAs = &mark
		if marked, markedErr := r.readSilently(ctx, c, path); markedErr == nil {
			data, err = marked, nil
			data.Notes = append(data.Notes, fmt.Sprintf("some labels are missing, so training needs "+
				"--unlabeled-as '%s'", mark))
		}
	}
	if err == nil && !isAsked && floats.HasNaN(linalg.Entries(data.X)) {
		data.Notes = append(data.Notes, "some values are missing, so training needs --missing")
	}
	return data, err
}

// inspection is what data and models have in common.
type inspection struct {
	Kind     string         `json:"kind"`
	Samples  int            `json:"samples"`
	Features int            `json:"features"`
	Width    int            `json:"width,omitzero"`
	Height   int            `json:"height,omitzero"`
	Classes  map[string]int `json:"classes"`
	Notes    []string       `json:"notes,omitempty"`
	order    []string       // of the classes
}

func (r inspection) print(w io.Writer) {
	const longestList = 50
	fmt.Fprintf(w, "kind\t%s\nsamples\t%d\nfeatures\t%d\n", r.Kind, r.Samples, r.Features)
	if r.Width > 0 {
		fmt.Fprintf(w, "image size\t%dx%d\n", r.Width, r.Height)
	}
	fmt.Fprintf(w, "classes\t%d\n", len(r.order))
	for _, class := range r.order[:min(longestList, len(r.order))] {
		fmt.Fprintf(w, "  %s\t%d\n", printable(class), r.Classes[class])
	}
	if len(r.order) > longestList {
		fmt.Fprint(w, "  …\t--json lists them all\n")
	}
	for _, note := range r.Notes {
		fmt.Fprintf(w, "note\t%s\n", printable(note))
	}
}

type dataInspection struct {
	inspection
	Minimum  float64 `json:"minimum"`
	Maximum  float64 `json:"maximum"`
	Missing  int     `json:"missing"`
	Channels int     `json:"channels,omitzero"`
}

func inspectData(data *dataset.Set) dataInspection {
	r := dataInspection{
		inspection: inspection{
			Kind:    "data",
			Width:   data.Width,
			Height:  data.Height,
			Classes: map[string]int{},
			Notes:   data.Notes,
		},
	}
	r.Samples, r.Features = data.X.Dims()
	r.Channels = data.Channels
	var index []int
	r.order, index = data.Classes()
	for _, class := range index {
		r.Classes[r.order[class]]++
	}
	for i, v := range linalg.Entries(data.X) {
		switch {
		case math.IsNaN(v):
			r.Missing++
		case i == r.Missing: // the first number
			r.Minimum, r.Maximum = v, v
		default:
			r.Minimum, r.Maximum = min(r.Minimum, v), max(r.Maximum, v)
		}
	}
	return r
}

func (r dataInspection) print(w io.Writer) {
	r.inspection.print(w)
	if r.Channels > 0 {
		fmt.Fprintf(w, "channels\t%d\n", r.Channels)
	}
	fmt.Fprintf(w, "values\t%g to %g\n", r.Minimum, r.Maximum)
	if r.Missing > 0 {
		fmt.Fprintf(w, "missing\t%d\n", r.Missing)
	}
}
