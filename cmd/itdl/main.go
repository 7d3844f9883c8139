// Command itdl trains and applies information-theoretic dictionaries.
package main

import "github.com/itdl-go/itdl/cli"

func main() { cli.Main() }
