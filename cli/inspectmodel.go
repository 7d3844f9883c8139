package cli

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/itdl-go/itdl/cli/internal/report"
	"github.com/itdl-go/itdl/train"
)

type modelInspection struct {
	inspection
	Unlabeled  int                `json:"unlabeled,omitzero"`
	Color      bool               `json:"color,omitzero"`
	Codes      int                `json:"codes"`
	Learned    []string           `json:"learned,omitempty"`
	Flags      string             `json:"flags"`
	Classifier train.Classifier   `json:"classifier"`
	Stops      map[train.Stop]int `json:"stops"` // how many ascents ended for each reason

	ColumnWeights []float64       `json:"column_weights,omitempty"`
	TopColumns    []report.Column `json:"top_columns,omitempty"`
	// Members has the flags that train each member of an average. The keys above describe the one numbered Member.
	Members []string `json:"members,omitempty"`
	Member  int      `json:"member,omitzero"`

	Bytes modelSize `json:"bytes"`

	update       []string // how it ended, in words
	namesColumns bool
}

func showModel(c *console, path string, model *train.Model) (err error) {
	r := inspectModel(model)
	r.Bytes, err = measureModel(path, model.Config().Baselines)
	if err != nil {
		return err
	}
	return c.show(r)
}

func inspectModel(model *train.Model) modelInspection {
	const topColumns = 10
	input := model.ReadOptions()
	r := modelInspection{
		inspection: inspection{
			Kind: "model", Features: input.Features, Width: input.Width, Height: input.Height,
			Classes: map[string]int{}, Notes: model.Notes(), order: model.Classes(),
		},
		Unlabeled: model.UnlabeledCount(), Color: input.Color,
		Flags: strings.Join(repeatFlags(model, nil), " "), Classifier: model.Classifier(), Stops: map[train.Stop]int{},
		ColumnWeights: model.ColumnWeights(), TopColumns: report.TopColumns(model, topColumns),
	}
	r.update = report.DescribeUpdate(model)
	r.namesColumns = report.WeighsNamedColumns(model)
	for i, count := range model.Counts() {
		r.Classes[r.order[i]] = count
		r.Samples += count
	}
	for _, dictionary := range model.Dictionaries() {
		r.Codes += dictionary.Phi.RawMatrix().Cols
		r.Learned = dictionary.Learned.Names()
		if stop := dictionary.Trace.Stop; stop != "" {
			r.Stops[stop]++
		}
	}
	if members := model.Members(); len(members) > 1 {
		r.Member = 1
		for _, member := range members {
			r.Members = append(r.Members, strings.Join(repeatFlags(member, nil), " "))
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
	fmt.Fprintf(w, "trained with\t%s\n", printable(cmp.Or(r.Flags, "the defaults")))
	for i, flags := range r.Members {
		fmt.Fprintf(w, "member %d\t%s\n", i+1, printable(flags))
	}
	if r.Member > 0 {
		fmt.Fprintf(w, "shown below\tmember %d of %d\n", r.Member, len(r.Members))
	}
	fmt.Fprintf(w, "codes\t%d\n", r.Codes)
	if len(r.Learned) > 0 {
		fmt.Fprintf(w, "learned\t%s\n", printable(strings.Join(r.Learned, ", ")))
	}
	for _, ending := range r.update {
		fmt.Fprintf(w, "update\t%s\n", printable(ending))
	}
	fmt.Fprintf(w, "classifier\t%s\n", printable(r.Classifier.Describe()))
	r.Bytes.print(w)
	if !r.namesColumns {
		return
	}
	fmt.Fprint(w, "columns that matter most\tweight\n")
	for _, column := range r.TopColumns {
		const longestBar = 20
		bar := strings.Repeat("█", int(longestBar*column.Weight+0.5))
		fmt.Fprintf(w, "  %s\t%.2f %s\n", printable(column.Name), column.Weight, bar)
	}
}

// noteMember says which member of an average a command shows.
func noteMember(c *console, model *train.Model, shown string) {
	if members := model.Members(); len(members) > 1 {
		c.note(printable(fmt.Sprintf("note: the model averages %d members, and %s are those of member 1: %s",
			len(members), shown, strings.Join(repeatFlags(members[0], nil), " "))))
	}
}
