package main

import "github.com/spf13/cobra"

var commands = []func(*console) *cobra.Command{
	trainCommand, crossvalCommand, evalCommand, predictCommand, encodeCommand, reconstructCommand, exportCommand,
	inspectCommand, convertCommand, splitCommand, gradcheckCommand, objectivesCommand,
}
