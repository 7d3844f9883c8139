package cli

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/train"
)

var shellSafe = regexp.MustCompile(`^[\w.,:=+/-]+$`)

// fileFlags name a file to train from. A model holds no paths, so it spells their values as anyFile.
var fileFlags = []string{"labels", "init", "unlabeled"}

const anyFile = "FILE"

// dataFlags lists the given flags among those named, for train.Config.DataFlags.
// It leaves out those that a model knows from its layout, so that a repeated run records the same.
func dataFlags(flags *pflag.FlagSet, names []string, training dataset.Options) (recorded []string) {
	known := layoutFlags(training)
	for _, name := range names {
		flag := flags.Lookup(name)
		if !flag.Changed || slices.ContainsFunc(known, func(a assignment) bool { return a.flag == name }) {
			continue
		}
		values := []string{flag.Value.String()}
		if list, repeats := flag.Value.(pflag.SliceValue); repeats {
			values = list.GetSlice()
		}
		if slices.Contains(fileFlags, name) && !isInitMethod(name, values[0]) {
			values = []string{anyFile}
		}
		for _, value := range values {
			recorded = append(recorded, "--"+assignment{name, value}.String())
		}
	}
	return recorded
}

func isInitMethod(flag, value string) bool {
	return flag == "init" && train.Config{Init: train.Init(value)}.Validate() == nil
}

// layoutFlags are those that chose a model's image size, colour and columns.
func layoutFlags(training dataset.Options) (flags []assignment) {
	if training.Width > 0 {
		flags = append(flags, assignment{"image-size", imageSize{&training.Width, &training.Height}.String()})
	}
	if training.Color {
		flags = append(flags, assignment{"color", "true"})
	}
	for _, flag := range training.Layout.Flags() {
		flags = append(flags, assignment{flag[0], flag[1]})
	}
	return flags
}

// repeatFlags returns the flags of "itdl train" that repeat a model's training, each with its value.
// Files has the paths of the fileFlags, where they are known.
func repeatFlags(model *train.Model, files map[string]string) []string {
	config := model.MinimalConfig()
	all := layoutFlags(model.ReadOptions())
	var recorded []assignment
	for _, text := range config.DataFlags {
		flag, value, _ := strings.Cut(strings.TrimPrefix(text, "--"), "=")
		recorded = append(recorded, assignment{flag, value})
	}
	presetAt := slices.IndexFunc(recorded, func(a assignment) bool { return a.flag == "preset" })
	if presetAt >= 0 && len(model.Members()) > 1 {
		all = append(all, recorded...)
	} else {
		if presetAt >= 0 { // A member by itself is trained by its own settings.
			recorded = recorded[:presetAt]
		}
		all = slices.Concat(all, recorded, settingFlags(config))
	}

	known := trainCommand(nil).Flags()
	var flags []string
	for _, a := range all {
		if a.value == anyFile {
			a.value = cmp.Or(files[a.flag], anyFile)
		}
		flags = append(flags, a.spell(known))
	}
	return flags
}

func settingFlags(config train.Config) (flags []assignment) {
	for _, setting := range train.Settings() {
		if value := spellSetting(setting, config); value != "" {
			flags = append(flags, assignment{setting.Flag, value})
		}
	}
	return flags
}

// spellSetting is empty where train's default serves.
func spellSetting(setting train.Setting, config train.Config) string {
	value := setting.Get(config)
	switch {
	case setting.Flag == "baselines" && config.Baselines:
		return ""
	case setting.Flag == "baselines":
		return "false"
	case setting.Flag == "init" && value == string(train.InitGiven):
		return anyFile
	}
	return value
}

// spell writes an assignment for a shell.
func (a assignment) spell(known *pflag.FlagSet) string {
	if flag := known.Lookup(a.flag); flag != nil && flag.NoOptDefVal != "" {
		return strings.TrimSuffix("--"+a.flag+"="+shellWord(a.value), "=true")
	}
	return "--" + shellWord(a.flag) + " " + shellWord(a.value)
}

func shellWord(text string) string {
	if shellSafe.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
