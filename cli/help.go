package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// groupKey is the annotation that holds a flag's heading in help.
const groupKey = "group"

const (
	usualFlags   = "Flags"
	columnFlags  = "Columns and labels"
	imageFlags   = "Images"
	formatFlags  = "File formats, where itdl does not find them out"
	testingFlags = "Test data in another form"
)

func putInGroup(flag *pflag.Flag, title string) {
	flag.Annotations = map[string][]string{groupKey: {title}}
}

// group lists the flags that declare adds under one heading.
func group(flags *pflag.FlagSet, title string, declare func(*pflag.FlagSet)) {
	added := pflag.NewFlagSet("", pflag.ContinueOnError)
	added.SortFlags = false
	declare(added)
	added.VisitAll(func(flag *pflag.Flag) {
		putInGroup(flag, title)
		flags.AddFlag(flag)
	})
}

// printUsage is cobra's usage, with the commands and the flags grouped by purpose.
func printUsage(command *cobra.Command) error {
	w := command.OutOrStderr()
	if command.HasSubCommands() && !command.Runnable() {
		fmt.Fprintf(w, "Usage:\n  %s COMMAND\n", command.CommandPath())
	} else {
		fmt.Fprintf(w, "Usage:\n  %s\n", command.UseLine())
	}
	if command.HasExample() {
		fmt.Fprintf(w, "\nExamples:\n%s\n", command.Example)
	}
	printCommands(w, command)
	printFlags(w, command.LocalFlags())
	if command.HasAvailableInheritedFlags() {
		fmt.Fprintf(w, "\nFlags of every command:\n%s", command.InheritedFlags().FlagUsagesWrapped(terminalWidth(w)))
	}
	if command.HasSubCommands() {
		fmt.Fprintf(w, "\nSee '%s COMMAND --help' for a command's flags.\n", command.CommandPath())
	}
	return nil
}

func printCommands(w io.Writer, parent *cobra.Command) {
	if !parent.HasSubCommands() {
		return
	}
	fmt.Fprint(w, "\nAvailable Commands:")
	for _, g := range append(parent.Groups(), &cobra.Group{Title: "Help"}) {
		fmt.Fprintf(w, "\n %s\n", g.Title)
		for _, command := range parent.Commands() {
			if command.GroupID == g.ID && !command.Hidden {
				fmt.Fprintf(w, "  %-12s %s\n", command.Name(), command.Short)
			}
		}
	}
}

// printFlags starts with the flags that have no group. The groups follow as they were declared.
func printFlags(w io.Writer, flags *pflag.FlagSet) {
	titles := []string{usualFlags}
	groups := map[string]*pflag.FlagSet{}
	flags.VisitAll(func(flag *pflag.Flag) {
		title := cmp.Or(append(flag.Annotations[groupKey], usualFlags)...)
		if groups[title] == nil {
			groups[title] = &pflag.FlagSet{}
		}
		if !slices.Contains(titles, title) {
			titles = append(titles, title)
		}
		groups[title].AddFlag(flag)
	})
	for _, title := range titles {
		if groups[title] != nil {
			fmt.Fprintf(w, "\n%s:\n%s", title, groups[title].FlagUsagesWrapped(terminalWidth(w)))
		}
	}
}

// terminalWidth is 0, for no wrapping, unless w is a terminal.
func terminalWidth(w io.Writer) int {
	file, isFile := w.(*os.File)
	if !isFile {
		return 0
	}
	width, _, _ := term.GetSize(int(file.Fd()))
	return max(0, width)
}
