package train

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/parameter"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
)

// This file has the fields of the settings that are more than a number or a word.

var featuresField = field{
	spell: func(c *Config) string { return c.Features.String() },
	parse: func(c *Config, _, value string) (err error) {
		c.Features, err = features.Parse(value)
		return err
	},
	assign: func(to, from *Config) { to.Features = from.Features },
}

var initField = field{
	spell: func(c *Config) string {
		if c.InitialAtoms != nil {
			return string(InitGiven)
		}
		return string(c.Init)
	},
	parse: func(c *Config, _, value string) error {
		c.Init = Init(strings.ToLower(value))
		return nil
	},
	valid: checkInit,
	assign: func(to, from *Config) {
		to.Init = from.Init
		to.InitialAtoms = from.InitialAtoms
	},
}

func checkInit(c *Config, _ string) error {
	if c.InitialAtoms == nil {
		return parameter.OneOf("--init", c.Init, InitKSVD, InitDKSVD, InitLCKSVD, InitFDDL, InitSamples, InitNoise)
	}
	if cmp.Or(c.Init, InitGiven) != InitGiven {
		return errors.New("--init given, and no other, goes with initial atoms")
	}
	return nil
}

var selectorField = field{
	spell: func(c *Config) string { return cmp.Or(c.Selector.Name, strings.Join(criteriaNames(c.Selector), "+")) },
	parse: func(c *Config, _, value string) error {
		c.Selector.Name = strings.ToLower(value)
		c.Selector.Criteria = nil
		return nil
	},
	valid: func(c *Config, _ string) error {
		return selection.Selector{Name: c.Selector.Name, Criteria: c.Selector.Criteria}.Validate()
	},
	assign: func(to, from *Config) {
		to.Selector.Name = from.Selector.Name
		to.Selector.Criteria = from.Selector.Criteria
	},
}

func criteriaNames(selector selection.Selector) (names []string) {
	for _, criterion := range selector.Criteria {
		if criterion != nil { // Validate reports a nil one.
			names = append(names, criterion.Name())
		}
	}
	return names
}

var weightsField = field{
	spell: func(c *Config) string {
		var numbers []string
		for _, weight := range c.Selector.Weights {
			numbers = append(numbers, fmt.Sprint(weight))
		}
		return cmp.Or(strings.Join(numbers, ","), string(c.Selector.Weighting))
	},
	parse: parseWeights,
	valid: func(c *Config, _ string) error { return c.Selector.Validate() },
	assign: func(to, from *Config) {
		to.Selector.Weighting = from.Selector.Weighting
		to.Selector.Weights = from.Selector.Weights
	},
}

func parseWeights(c *Config, _, value string) error {
	c.Selector.Weights = nil
	c.Selector.Weighting = selection.Weighting(strings.ToLower(value))
	if value == "" || c.Selector.Weighting == selection.Paper || c.Selector.Weighting == selection.Balanced {
		return nil
	}
	c.Selector.Weighting = selection.Explicit
	for text := range strings.SplitSeq(value, ",") {
		weight, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return fmt.Errorf("--weights is %q; give paper, balanced, or numbers such as 1,2,0.5", value)
		}
		c.Selector.Weights = append(c.Selector.Weights, weight)
	}
	return nil
}

var encoderField = field{
	spell: func(c *Config) string {
		if c.Encoder.Formula() == nil {
			return ""
		}
		return c.Encoder.Name()
	},
	parse: func(c *Config, _, value string) (err error) {
		c.Encoder, err = encoders.Parse(cmp.Or(value, "linear"))
		return err
	},
	assign: func(to, from *Config) { to.Encoder = from.Encoder },
}

var objectiveField = field{
	spell: func(c *Config) string {
		if c.Update.Objective == nil {
			return ""
		}
		return cmp.Or(c.Update.Objective.Name(), "unnamed")
	},
	parse: func(c *Config, _, value string) (err error) {
		c.Update.Objective, err = objectives.Parse(value)
		return err
	},
	assign: func(to, from *Config) { to.Update.Objective = from.Update.Objective },
}

// iterationsField spells Update.Skip as 0.
var iterationsField = field{
	spell: func(c *Config) string {
		switch {
		case c.Update.Skip:
			return "0"
		case c.Update.Iterations == 0:
			return ""
		}
		return strconv.Itoa(c.Update.Iterations)
	},
	parse: func(c *Config, _, value string) (err error) {
		c.Update.Iterations, err = parseNumber[int]("--iterations", value)
		c.Update.Skip = c.Update.Iterations == 0
		return err
	},
	assign: func(to, from *Config) {
		to.Update.Skip = from.Update.Skip
		to.Update.Iterations = from.Update.Iterations
	},
}
