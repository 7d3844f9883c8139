package train

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/parameter"
)

// field is the place of a setting in a Config.
type field struct {
	// spell is empty if the setting is left open.
	spell func(c *Config) string
	parse func(c *Config, flag, value string) error
	// valid, if there is one, refuses a value that suits no data.
	valid  func(c *Config, flag string) error
	assign func(to, from *Config)
}

func (f field) set(c *Config, flag, value string) error {
	if err := f.parse(c, flag, value); err != nil {
		return inFlag(flag, err)
	}
	return f.check(c, flag)
}

func (f field) check(c *Config, flag string) error {
	if f.valid == nil {
		return nil
	}
	return inFlag(flag, f.valid(c, flag))
}

// spelt is empty for a zero.
func spelt[T comparable](value T) string {
	if value == *new(T) {
		return ""
	}
	return fmt.Sprint(value)
}

// plainField is a single value, whose zero leaves the setting open.
func plainField[T comparable](at func(*Config) *T, parse func(flag, value string) (T, error)) field {
	return field{
		spell: func(c *Config) string { return spelt(*at(c)) },
		parse: func(c *Config, flag, value string) error {
			parsed, err := parse(flag, value)
			if err == nil {
				*at(c) = parsed
			}
			return err
		},
		assign: func(to, from *Config) { *at(to) = *at(from) },
	}
}

// toggle is a switch, which is off by default.
func toggle(at func(*Config) *bool) field {
	return plainField(at, func(flag, value string) (bool, error) {
		on, err := strconv.ParseBool(value)
		if err != nil {
			return false, fmt.Errorf("%s is %q; give true or false", flag, value)
		}
		return on, nil
	})
}

// word is a name, in any case. If none are known here, the package that reads the setting judges it.
func word[T ~string](at func(*Config) *T, known ...T) field {
	f := plainField(at, func(_, value string) (T, error) { return T(strings.ToLower(value)), nil })
	if known != nil {
		f.valid = func(c *Config, flag string) error { return parameter.OneOf(flag, *at(c), known...) }
	}
	return f
}

// judged is a word that a function judges.
func judged[T ~string](at func(*Config) *T, valid func(T) error) field {
	f := word(at)
	f.valid = func(c *Config, _ string) error {
		if *at(c) == "" {
			return nil
		}
		return valid(*at(c))
	}
	return f
}

type numeric interface{ int | uint64 | float64 }

// optional is a number for which zero means "none", and is the default too.
func optional[T numeric](at func(*Config) *T) field {
	f := plainField(at, parseNumber[T])
	f.valid = func(c *Config, flag string) error { return parameter.NotNegative(flag, float64(*at(c))) }
	return f
}

// positive is a number for which the command line cannot give zero.
func positive[T numeric](at func(*Config) *T) field {
	f := plainField(at, func(flag, value string) (T, error) {
		parsed, err := parseNumber[T](flag, value)
		if isPositive := parsed > 0; err == nil && !isPositive {
			return 0, fmt.Errorf("%s must be positive, not %s", flag, value)
		}
		return parsed, err
	})
	f.valid = optional(at).valid
	return f
}

// between is a positive number within limits.
func between[T numeric](least, most T, at func(*Config) *T) field {
	f := positive(at)
	f.valid = func(c *Config, flag string) error {
		switch value := *at(c); {
		case value > most:
			return fmt.Errorf("%s %v is above the limit of %v", flag, value, most)
		case value > 0 && value < least:
			return fmt.Errorf("%s %v is below the limit of %v", flag, value, least)
		}
		return optional(at).valid(c, flag)
	}
	return f
}

func parseNumber[T numeric](flag, value string) (parsed T, err error) {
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
