package cli

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/itdl-go/itdl/train"
)

var shellSafe = regexp.MustCompile(`^[\w.,:=+-]+$`)

// repeatFlags returns the flags of "itdl train" that repeat a model's training, each with its value.
func repeatFlags(model *train.Model) []string {
	f := newConfigFlags()
	f.Config = model.Config()
	f.features, f.init, f.objective = f.Features.String(), string(f.Init), f.Update.Objective.Name()
	if !f.Encoder.IsLinear() {
		f.encoder = f.Encoder.Name()
	}
	if f.Init == train.InitGiven {
		f.init = "FILE"
	}
	if f.weights = string(f.Selector.Weighting); f.Selector.Weights != nil {
		f.weights = strings.ReplaceAll(strings.Trim(fmt.Sprint(f.Selector.Weights), "[]"), " ", ",")
	}
	always := []string{"seed"}
	if f.Update.Skip {
		f.Update.Iterations, always = 0, append(always, "iterations")
	}

	var flags []string
	for _, flag := range repeatReading(model.ReadOptions()) {
		flags = append(flags, spellFlag(flag[0], flag[1]))
	}
	f.flags.VisitAll(func(flag *pflag.Flag) {
		switch value := flag.Value.String(); {
		case value == flag.DefValue && !slices.Contains(always, flag.Name):
		case flag.Value.Type() == "bool":
			flags = append(flags, strings.TrimSuffix("--"+flag.Name+"="+value, "=true"))
		default:
			flags = append(flags, spellFlag(flag.Name, value))
		}
	})
	return flags
}

func spellFlag(name, value string) string {
	if !shellSafe.MatchString(value) {
		value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
	}
	return "--" + name + " " + value
}
