package train

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/stage"
)

// Setting is a field of [Config] as text, the way that the command line reads and writes it.
type Setting struct {
	// Flag is its name, without the dashes. Placeholder stands for its value in help, and is empty for a switch.
	Flag, Placeholder string
	// Group is its heading in help, and Help says what it does and what its default is.
	Group, Help string
	// Stage is the first that depends on it.
	Stage Stage

	field *field
}

// Settings lists every setting of training.
func Settings() []Setting {
	var all []Setting
	for _, g := range groups {
		for _, d := range g.declarations {
			all = append(all, Setting{d.flag, d.placeholder, g.title, d.describe(), d.stage.shown(), &d.field})
		}
	}
	return all
}

// Get spells the setting's value in c. It is empty if c leaves the setting open.
func (s Setting) Get(c Config) string { return s.field.spell(&c) }

// Set reads a value into c. Its error wraps [ErrConfig].
func (s Setting) Set(c *Config, value string) error {
	return configError(s.field.set(c, "--"+s.Flag, value))
}

// declaration is all that is known of one setting. See groups for the table of them.
type declaration struct {
	flag, placeholder string
	stage             Stage
	help              string
	choices           func() []string // listed after the help
	field             field
	byDefault         fallback
	// belongsTo names the setting whose choice this one tunes.
	// A value that was meant for another choice is not inherited.
	belongsTo string
	// ofDictionary says that it means nothing to an encoder that has no dictionary.
	ofDictionary bool
}

func (d declaration) appliesTo(c Config) bool {
	return !d.ofDictionary || c.Encoder.LearnsFrom() != encoders.FromNothing
}

type group struct {
	title        string
	declarations []declaration
}

// declarations is the table without its groups.
var declarations = func() (all []declaration) {
	for _, g := range groups {
		all = append(all, g.declarations...)
	}
	return all
}()

func declared(flag string) declaration {
	return declarations[slices.IndexFunc(declarations, func(d declaration) bool { return d.flag == flag })]
}

func (d declaration) describe() string {
	text := d.help
	if d.choices != nil {
		text += ": " + strings.Join(d.choices(), ", ")
	}
	if _, err := strconv.ParseFloat(d.byDefault.text, 64); err == nil {
		return text + " (default " + d.byDefault.text + ")"
	}
	if d.byDefault.text != "" {
		return text + " (default: " + d.byDefault.text + ")"
	}
	return text
}

// fallback is a setting's default.
type fallback struct {
	text  string
	value func(c Config, data size) string // nil if the code that reads the setting knows the default
}

func constant(value string) fallback {
	return fallback{value, func(Config, size) string { return value }}
}

// adaptive is a default that follows the data, and the settings above it in the table.
func adaptive[T int | ~string](text string, value func(c Config, data size) T) fallback {
	return fallback{text, func(c Config, data size) string { return spelt(value(c, data)) }}
}

func described(text string) fallback { return fallback{text: text} }

// inFlag makes sure that an error names the flag.
func inFlag(flag string, err error) error {
	if err == nil || strings.Contains(err.Error(), flag) {
		return err
	}
	return fmt.Errorf("%s: %w", flag, err)
}

// Over returns c with each setting that it leaves open taken from defaults, as a preset lies under the user's flags.
// It passes over a default that c's settings rule out, or that tunes a choice which c has replaced:
// a Gaussian SVM's γ does not reach a linear one.
func (c Config) Over(defaults Config) Config {
	for _, d := range declarations {
		if d.field.spell(&c) != "" || d.field.spell(&defaults) == "" || d.tunesAnotherChoice(&c, &defaults) {
			continue
		}
		laid := c
		d.field.assign(&laid, &defaults)
		if laid.disagreement() == nil || c.disagreement() != nil {
			c = laid
		}
	}
	return c
}

func (d declaration) tunesAnotherChoice(c, defaults *Config) bool {
	if d.belongsTo == "" {
		return false
	}
	choice := declared(d.belongsTo).field
	return cmp.Or(choice.spell(defaults), choice.spell(c)) != choice.spell(c)
}

// only returns the settings of these stages, with all else left zero.
func (c Config) only(stages ...Stage) Config {
	var kept Config
	for _, d := range declarations {
		if slices.Contains(stages, d.stage) {
			d.field.assign(&kept, &c)
		}
	}
	return kept
}

// key stands for every setting. Code counts by its name: see probes.
func (c Config) key() stage.Key {
	values := []stage.Key{stage.OfMatrix(c.InitialAtoms)}
	for _, d := range declarations {
		values = append(values, stage.Key(d.field.spell(&c)))
	}
	return stage.Derive("settings", values...)
}
