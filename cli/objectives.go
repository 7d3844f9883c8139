package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/itdl-go/itdl/objectives"
)

func objectivesCommand(c *console) *cobra.Command {
	return &cobra.Command{
		Use:   "objectives",
		Short: "List the objectives, with the defaults of their parameters",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return c.show(objectiveList{objectives.Names()}) },
	}
}

type objectiveList struct {
	Objectives []string `json:"objectives"`
}

func (l objectiveList) print(w io.Writer) {
	for _, name := range l.Objectives {
		fmt.Fprintf(w, "%s\t%s", name, objectives.Summary(name))
		objective, _ := objectives.Parse(name)
		if parameters := objectives.Parameters(objective); len(parameters) > 0 {
			fmt.Fprint(w, " ", parameters)
		}
		fmt.Fprintln(w)
	}
}
