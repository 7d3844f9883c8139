package train

import (
	"reflect"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/update"
)

// Update configures ITDU, the gradient ascent on Φ. It is the part of
// [update.Settings] that a model saves: see there for each field's meaning, flag and default.
type Update struct {
	// Skip [--iterations 0] keeps the atoms as selected, with an empty Trace. Default: false.
	Skip bool `json:"skip"`

	Objective  objectives.Objective `json:"-"`
	Optimizer  Optimizer            `json:"optimizer"`
	Iterations int                  `json:"iterations"`
	Batch      int                  `json:"batch"`
	Step       float64              `json:"step"`
	Tolerance  float64              `json:"tolerance"`
	Constraint Constraint           `json:"constraint"`
	Sigma      float64              `json:"sigma"`
	Bandwidth  float64              `json:"bandwidth"`
	Anneal     bool                 `json:"anneal"`
	Validation float64              `json:"validation"`
	Patience   int                  `json:"patience"`
}

// Optimizer is a way to climb the objective.
type Optimizer = update.Optimizer

// Constraint limits Φ.
type Constraint = update.Constraint

// Trace records the update of one set of atoms. It is empty if the update was skipped.
type Trace = update.Trace

// Stop is a reason for an ascent to end.
type Stop = update.Stop

// The optimisers, the constraints and the reasons to stop, as package update describes them.
const (
	FixedStep  = update.FixedStep
	LineSearch = update.LineSearch
	LBFGS      = update.LBFGS
	Adam       = update.Adam

	Orthonormal = update.Orthonormal
	Free        = update.Free

	IterationLimit = update.IterationLimit
	Converged      = update.Converged
	Stalled        = update.Stalled
	StoppedEarly   = update.StoppedEarly
)

// Package update has the defaults and the limits of these, since it can be used by itself.
var updateSettings = []declaration{
	{
		flag: "objective", placeholder: "FORMULA", stage: StageUpdate,
		help:      `what to maximise: one of 'itdl objectives', or a sum such as "qmi + 0.1*reconstruction"`,
		field:     objectiveField,
		byDefault: described("qmi"),
	},
	{
		flag: "iterations", placeholder: "N", stage: StageUpdate,
		help:      "most steps of the update; 0 skips it",
		field:     iterationsField,
		byDefault: described("30 dedicated, 100 shared, 150 for adam"),
	},
	{
		flag: "optimizer", placeholder: "NAME", stage: StageUpdate,
		help:      "fixed, line-search, lbfgs or adam",
		field:     word(func(c *Config) *Optimizer { return &c.Update.Optimizer }),
		byDefault: described("line-search; adam with --batch or over 10,000 samples"),
	},
	{
		flag: "batch", placeholder: "N", stage: StageUpdate, belongsTo: "optimizer",
		help:      "samples in each of adam's stratified mini-batches",
		field:     positive(func(c *Config) *int { return &c.Update.Batch }),
		byDefault: described("1024"),
	},
	{
		flag: "step", placeholder: "SIZE", stage: StageUpdate, belongsTo: "optimizer",
		help:      "the fixed step ν, or adam's rate",
		field:     positive(func(c *Config) *float64 { return &c.Update.Step }),
		byDefault: described("relative to Φ"),
	},
	{
		flag: "tolerance", placeholder: "SHARE", stage: StageUpdate,
		help:      "stop once steps gain less than this share of the gain so far",
		field:     positive(func(c *Config) *float64 { return &c.Update.Tolerance }),
		byDefault: described("1e-5"),
	},
	{
		flag: "constraint", placeholder: "NAME", stage: StageUpdate,
		help:      "on Φ: orthonormal or free",
		field:     word(func(c *Config) *Constraint { return &c.Update.Constraint }),
		byDefault: described("orthonormal"),
	},
	{
		flag: "sigma", placeholder: "WIDTH", stage: StageUpdate, belongsTo: "objective",
		help:      "kernel width σ",
		field:     positive(func(c *Config) *float64 { return &c.Update.Sigma }),
		byDefault: described("--bandwidth times the codes' spread"),
	},
	{
		flag: "bandwidth", placeholder: "RATIO", stage: StageUpdate, belongsTo: "objective",
		help:      "σ over the root of the codes' total variance",
		field:     positive(func(c *Config) *float64 { return &c.Update.Bandwidth }),
		byDefault: described("0.4, and less for T below 6"),
	},
	{
		flag: "anneal", stage: StageUpdate,
		help:  "start with a wider kernel and narrow it to σ",
		field: toggle(func(c *Config) *bool { return &c.Update.Anneal }),
	},
	{
		flag: "early-stop", placeholder: "SHARE", stage: StageUpdate,
		help:  "hold this share of samples out of the update, and stop when their objective stops rising",
		field: optional(func(c *Config) *float64 { return &c.Update.Validation }),
	},
	{
		flag: "patience", placeholder: "N", stage: StageUpdate,
		help:      "steps that --early-stop waits for a better value",
		field:     positive(func(c *Config) *int { return &c.Update.Patience }),
		byDefault: described("10"),
	},
}

// settings is u as package update takes it.
func (u Update) settings(encoder encoders.Encoder) update.Settings {
	s := update.Settings{Encoder: encoder}
	copyNamesakes(&s, &u)
	return s
}

// WithDefaults returns the settings that training would use for this encoder, on so many samples, and with so many
// atoms in each set.
func (u Update) WithDefaults(encoder encoders.Encoder, samples, sparsity int, mode Mode) Update {
	if u.Skip { // The command line spells that as no iterations, and must give the same model.
		u.Iterations = 0
	}
	s := u.settings(encoder).WithDefaults(samples, sparsity, mode == Dedicated)
	copyNamesakes(&u, &s)
	return u
}

// copyNamesakes copies the fields that both structs have, so that no list of them can fall behind.
// Neither can embed the other, since released programs name those fields in literals.
func copyNamesakes[To, From Update | update.Settings](to *To, from *From) {
	for field, value := range reflect.ValueOf(from).Elem().Fields() {
		if namesake := reflect.ValueOf(to).Elem().FieldByName(field.Name); namesake.IsValid() {
			namesake.Set(value)
		}
	}
}
