package train

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/parameter"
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

	field field
}

// Settings lists every setting of training.
func Settings() []Setting {
	var all []Setting
	for _, g := range groups {
		for _, d := range g.declarations {
			all = append(all, Setting{d.flag, d.placeholder, g.title, d.describe(), d.stage.shown(), d.field})
		}
	}
	return all
}

// Get spells the setting's value in c. It is empty if c leaves the setting open.
func (s Setting) Get(c Config) string { return s.field.get(&c) }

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
	// belongsTo names the setting whose choice this one tunes. A value that was meant for another choice is not inherited.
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
	return fallback{text, func(c Config, data size) string { return fmt.Sprint(value(c, data)) }}
}

func described(text string) fallback { return fallback{text: text} }

// field is the place of a setting in a Config.
type field interface {
	get(c *Config) string
	set(c *Config, flag, value string) error
	// check refuses a value that suits no data.
	check(c *Config, flag string) error
	copy(to, from *Config)
}

// toggle is a switch, which is off by default.
type toggle func(c *Config) *bool

func (t toggle) get(c *Config) string {
	if *t(c) {
		return "true"
	}
	return ""
}

func (t toggle) set(c *Config, flag, value string) error {
	on, err := strconv.ParseBool(value)
	if err != nil {
		return fmt.Errorf("%s is %q; give true or false", flag, value)
	}
	*t(c) = on
	return nil
}

func (toggle) check(*Config, string) error { return nil }
func (t toggle) copy(to, from *Config)     { *t(to) = *t(from) }

// number is not negative, and zero leaves it open.
type number[T int | uint64 | float64] struct {
	at func(c *Config) *T
	// least and most bound any value but zero. Default: no bound.
	least, most T
	// takesZero lets the command line give zero, where that means "none" and is the default too.
	takesZero bool
}

func (n number[T]) get(c *Config) string {
	if *n.at(c) == 0 {
		return ""
	}
	return fmt.Sprint(*n.at(c))
}

func (n number[T]) set(c *Config, flag, value string) error {
	parsed, err := parseNumber[T](flag, value)
	if err != nil {
		return err
	}
	if isPositive := parsed > 0; !n.takesZero && !isPositive {
		return fmt.Errorf("%s must be positive, not %s", flag, value)
	}
	*n.at(c) = parsed
	return n.check(c, flag)
}

func parseNumber[T int | uint64 | float64](flag, value string) (parsed T, err error) {
	kind := "a whole number"
	switch target := any(&parsed).(type) {
	case *int:
		var whole int64
		whole, err = strconv.ParseInt(parameter.Unpadded(value), 0, strconv.IntSize)
		*target = int(whole)
	case *uint64:
		*target, err = strconv.ParseUint(parameter.Unpadded(value), 0, 64)
	case *float64:
		kind = "a number"
		*target, err = strconv.ParseFloat(value, 64)
	}
	if err != nil {
		return 0, fmt.Errorf("%s is %q; give %s that is not negative", flag, value, kind)
	}
	return parsed, nil
}

func (n number[T]) check(c *Config, flag string) error {
	switch value := *n.at(c); {
	case n.most > 0 && value > n.most:
		return fmt.Errorf("%s %v is above the limit of %v", flag, value, n.most)
	case value > 0 && value < n.least:
		return fmt.Errorf("%s %v is below the limit of %v", flag, value, n.least)
	default:
		return parameter.NotNegative(flag, float64(value))
	}
}

func (n number[T]) copy(to, from *Config) { *n.at(to) = *n.at(from) }

// word is a name, and "" leaves it open.
type word[T ~string] struct {
	at func(c *Config) *T
	// known lists the names, or else valid judges them. With neither, the package that reads the setting does.
	known []T
	valid func(T) error
}

func (w word[T]) get(c *Config) string { return string(*w.at(c)) }

func (w word[T]) set(c *Config, flag, value string) error {
	*w.at(c) = T(strings.ToLower(value))
	return w.check(c, flag)
}

func (w word[T]) check(c *Config, flag string) error {
	switch value := *w.at(c); {
	case value != "" && w.valid != nil:
		return inFlag(flag, w.valid(value))
	case w.known != nil:
		return parameter.OneOf(flag, value, w.known...)
	}
	return nil
}

func (w word[T]) copy(to, from *Config) { *w.at(to) = *w.at(from) }

// compound is a setting that is code, or that spans two fields.
type compound struct {
	spell  func(c *Config) string
	parse  func(c *Config, value string) error
	valid  func(c *Config) error // optional
	assign func(to, from *Config)
}

func (p compound) get(c *Config) string { return p.spell(c) }

func (p compound) set(c *Config, flag, value string) error { return inFlag(flag, p.parse(c, value)) }

func (p compound) check(c *Config, flag string) error {
	if p.valid == nil {
		return nil
	}
	return inFlag(flag, p.valid(c))
}

func (p compound) copy(to, from *Config) { p.assign(to, from) }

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
		if d.field.get(&c) != "" || d.field.get(&defaults) == "" || d.tunesAnotherChoice(&c, &defaults) {
			continue
		}
		laid := c
		d.field.copy(&laid, &defaults)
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
	return cmp.Or(choice.get(defaults), choice.get(c)) != choice.get(c)
}

// only returns the settings of these stages, with all else left zero.
func (c Config) only(stages ...Stage) Config {
	var kept Config
	for _, d := range declarations {
		if slices.Contains(stages, d.stage) {
			d.field.copy(&kept, &c)
		}
	}
	return kept
}

// key stands for every setting. Code counts by its name: see probes.
func (c Config) key() stage.Key {
	values := []stage.Key{stage.OfMatrix(c.InitialAtoms)}
	for _, d := range declarations {
		values = append(values, stage.Key(d.field.get(&c)))
	}
	return stage.Derive("settings", values...)
}
