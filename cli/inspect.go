package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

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
					return c.show(inspectModel(model))
				}
				if !errors.Is(err, train.ErrNotModel) {
					return err
				}
			}
			data, err := reading.readSilently(command.Context(), c, args[0])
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
	r := dataInspection{inspection: inspection{Kind: "data", Width: data.Width, Height: data.Height, Classes: map[string]int{}, Notes: data.Notes}}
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

type modelInspection struct {
	inspection
	Unlabeled  int                `json:"unlabeled,omitzero"`
	Color      bool               `json:"color,omitzero"`
	Codes      int                `json:"codes"`
	Learned    []string           `json:"learned,omitempty"`
	Flags      string             `json:"flags"`
	Classifier train.Classifier   `json:"classifier"`
	Stops      map[train.Stop]int `json:"stops"` // how many ascents ended for each reason
}

func inspectModel(model *train.Model) modelInspection {
	input := model.ReadOptions()
	r := modelInspection{
		inspection: inspection{"model", 0, input.Features, input.Width, input.Height, map[string]int{}, model.Notes(), model.Classes()},
		Unlabeled:  model.Unlabeled(), Color: input.Color,
		Flags: strings.Join(repeatFlags(model, nil), " "), Classifier: model.Classifier(), Stops: map[train.Stop]int{},
	}
	for i, count := range model.Counts() {
		r.Classes[r.order[i]], r.Samples = count, r.Samples+count
	}
	for _, dictionary := range model.Dictionaries() {
		r.Codes += dictionary.Phi.RawMatrix().Cols
		r.Learned = dictionary.Learned.Names()
		if stop := dictionary.Trace.Stop; stop != "" {
			r.Stops[stop]++
		}
	}
	return r
}

func (r modelInspection) print(w io.Writer) {
	r.inspection.print(w)
	if r.Unlabeled > 0 {
		fmt.Fprintf(w, "unlabelled samples\t%d\n", r.Unlabeled)
	}
	if r.Color {
		fmt.Fprint(w, "colour\tyes\n")
	}
	fmt.Fprintf(w, "codes\t%d\n", r.Codes)
	if len(r.Learned) > 0 {
		fmt.Fprintf(w, "learned\t%s\n", printable(strings.Join(r.Learned, ", ")))
	}
	for _, stop := range slices.Sorted(maps.Keys(r.Stops)) {
		fmt.Fprintf(w, "update\t%s (%d)\n", printable(string(stop)), r.Stops[stop])
	}
	fmt.Fprintf(w, "classifier\t%s\n", printable(describeClassifier(r.Classifier)))
	fmt.Fprintf(w, "trained with\t%s\n", printable(cmp.Or(r.Flags, "the defaults")))
}

func describeClassifier(k train.Classifier) string {
	text := string(k.Kind)
	if k.C > 0 {
		text += fmt.Sprintf(", C = %.4g", k.C)
	}
	if k.Gamma > 0 {
		text += fmt.Sprintf(", γ = %.4g", k.Gamma)
	}
	if k.Neighbors > 0 {
		text += fmt.Sprintf(", k = %d", k.Neighbors)
	}
	return text
}
