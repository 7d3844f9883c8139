package parameter

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// WordPattern fits a name that a command line can hold.
const WordPattern = `[a-z]\w*(?:-\w+)*`

var validName = regexp.MustCompile(`^` + WordPattern + `$`)

// Tuning is the name of a part, such as an objective, and the values of its parameters.
type Tuning struct {
	Base     string
	Declared []Parameter
	changed  map[string]float64
}

// Name spells the parameters that are not at their defaults, in their declared order.
func (t Tuning) Name() string {
	name := t.Base
	for _, d := range t.Declared {
		if value, changed := t.changed[d.Name]; changed && value != d.Default {
			name += ":" + d.Name + "=" + Format(d, value)
		}
	}
	return name
}

// Values gives each parameter's value by name. A name that is none of them sets *unknown.
func (t Tuning) Values(unknown *error) func(name string) float64 {
	return func(name string) float64 {
		if value, changed := t.changed[name]; changed {
			return value
		}
		if at := slices.IndexFunc(t.Declared, func(d Parameter) bool { return d.Name == name }); at >= 0 {
			return t.Declared[at].Default
		}
		*unknown = fmt.Errorf("the formula asks for %q, which is not among its parameters", name)
		return 1
	}
}

// With sets parameters from fields such as "margin=2".
func (t Tuning) With(fields []string) (Tuning, error) {
	values, err := Read(t.Declared, fields)
	if err != nil {
		return t, err
	}
	changed := map[string]float64{}
	maps.Copy(changed, t.changed)
	maps.Copy(changed, values)
	t.changed = changed
	return t, nil
}

// Check refuses a name that a command line cannot hold, and a default out of its range.
func (t Tuning) Check() error {
	names := []string{t.Name()}
	for _, d := range t.Declared {
		names = append(append(names, d.Name), d.Words...)
		if d.Words != nil {
			d.Min, d.Max, d.Whole, d.Words = 0, float64(len(d.Words)-1), true, nil
		}
		if _, err := d.parse(Format(d, d.Default)); err != nil {
			return fmt.Errorf("%s: the default of %w", t.Base, err)
		}
	}
	at := slices.IndexFunc(names, func(name string) bool {
		return !validName.MatchString(name) || name != strings.ToLower(name)
	})
	if at >= 0 {
		return fmt.Errorf("%q cannot be written on a command line: choose a name such as \"my-loss\"", names[at])
	}
	return nil
}
