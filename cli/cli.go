// Package cli is the itdl command line, for a main function to call.
//
// Results go to standard output, and progress and notes to standard error.
// It exits with 0 on success, 1 on failure and 2 on bad usage.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/itdl-go/itdl/internal/parameter"
	"github.com/itdl-go/itdl/internal/version"
	"github.com/itdl-go/itdl/train"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// Main runs the command in os.Args, and exits.
func Main() {
	tuneCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C kills
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

type newCommand = func(*console) *cobra.Command

// commands are in the order of help.
var commands = []struct {
	purpose string
	list    []newCommand
}{
	{"Train a model and use it", []newCommand{demoCommand, trainCommand, predictCommand, evalCommand}},
	{"Look inside", []newCommand{inspectCommand, reportCommand, encodeCommand, reconstructCommand, exportCommand}},
	{
		"Compare methods", []newCommand{
			crossvalCommand, compareCommand, objectivesCommand, gradcheckCommand, reproduceCommand,
		},
	},
	{"Prepare data", []newCommand{splitCommand, convertCommand}},
}

// usageError is a mistake in the command line.
type usageError struct{ error }

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	c := &console{stdout: stdout, stderr: stderr, said: map[string]bool{}}
	parsed := false
	root := newRoot(c, func() { parsed = true })
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	c.endStage()
	if err == nil {
		return 0
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	fmt.Fprintln(stderr, "itdl:", err)
	if _, usage := errors.AsType[usageError](err); usage || !parsed || errors.Is(err, train.ErrConfig) {
		fmt.Fprintf(stderr, "See '%s --help'.\n", command.CommandPath())
		return exitUsage
	}
	return exitFailure
}

// newRoot calls parsed once cobra has accepted the command line.
func newRoot(c *console, parsed func()) *cobra.Command {
	var threads int
	root := &cobra.Command{
		Use:   "itdl",
		Short: "Information-theoretic dictionary learning",
		Long: "itdl learns short, discriminative codes for labelled data, and classifies them.\n" +
			"It also checks and compares objectives of your own.",
		Example: "  itdl demo\n" +
			"  itdl train data.csv --preset quick --holdout 0.2 -o model.itdl\n" +
			"  itdl predict model.itdl new.csv",
		SilenceUsage:  true,
		SilenceErrors: true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			err := errors.Join(
				command.ValidateRequiredFlags(), command.ValidateFlagGroups(),
				requirePositive(command.Flags(), "threads"),
			)
			if err != nil {
				return err
			}
			runtime.GOMAXPROCS(min(threads, maxThreads))
			parsed()
			return nil
		},
	}
	declareVersion(root)
	flags := root.PersistentFlags()
	flags.BoolVar(&c.json, "json", false, "print the result as one JSON object")
	flags.BoolVarP(&c.quiet, "quiet", "q", false, "print no progress or notes")
	flags.IntVar(&threads, "threads", 0, "threads to use, which never change a result (default: all cores)")
	flags.VisitAll(readAsDecimal)
	cobra.EnableCommandSorting = false
	root.SetUsageFunc(printUsage)
	for _, g := range commands {
		root.AddGroup(&cobra.Group{ID: g.purpose, Title: g.purpose})
		for _, create := range g.list {
			command := create(c)
			command.GroupID = g.purpose
			command.Flags().VisitAll(readAsDecimal)
			root.AddCommand(command)
		}
	}
	root.AddCommand(serveCommand(c))
	return root
}

func declareVersion(root *cobra.Command) {
	const template = `{{if eq (.Flags.Lookup "json").Value.String "true"}}{"version":"%[1]s","model_format":%[2]d}` +
		"{{else}}itdl %[1]s, model format %[2]d{{end}}\n"
	root.Version = version.Release
	root.Flags().Bool("version", false, "print the version, and the newest model format")
	root.SetVersionTemplate(fmt.Sprintf(template, version.Release, version.ModelFormat))
}

const maxThreads = 1024

// readAsDecimal keeps a flag from taking 010 for octal.
func readAsDecimal(flag *pflag.Flag) {
	if kind := flag.Value.Type(); kind == "int" || kind == "uint64" {
		flag.Value = decimal{flag.Value}
	}
}

type decimal struct{ pflag.Value }

func (d decimal) Set(text string) error { return d.Value.Set(parameter.Unpadded(text)) }
