package main

import "github.com/spf13/cobra"

var commands = []func(*console) *cobra.Command{
	demoCommand, trainCommand, crossvalCommand, evalCommand, predictCommand, encodeCommand, reconstructCommand, exportCommand,
	inspectCommand, reportCommand, convertCommand, splitCommand, gradcheckCommand, objectivesCommand, reproduceCommand,
}
