package dataset

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/output"
)

// The usual names of variables, as cell.Key gives them.
var (
	sampleNames = []string{"x", "fea", "featuremat", "features", "data", "images", "samples", "inputs"}
	labelNames  = []string{"y", "gnd", "labelmat", "labels", "label", "target", "targets", "class", "classes"}
	sideNames   = []string{output.ColumnsKey, output.NamesKey, output.ShapeKey, output.GroupNameKey, output.SpelledKey}
)

// AnnData keeps what it knows of the samples in one group, and of the features in another. Each has an index of names.
const (
	annotations  = "obs/"
	sampleIndex  = "obs/_index"
	featureIndex = "var/_index"
	rawMatrix    = "raw/X"
)

// named is a loaded variable.
type named struct {
	name string
	*array.Array
}

// mayHaveSamples reports whether the array has that many samples, along its first or its last axis.
func (x named) mayHaveSamples(count int) bool {
	return len(x.Shape) > 0 && (x.Shape[0] == count || x.Shape[len(x.Shape)-1] == count)
}

// find returns the full name of a variable, given that or the name of one of AnnData's annotations:
// batch for obs/batch.
func (f *arrayFile) find(name string) (full string, found bool) {
	name = strings.TrimPrefix(name, "/")
	matches := where(f.variables, func(v array.Variable) bool { return v.Name == name })
	if len(matches) == 0 {
		matches = where(f.variables, func(v array.Variable) bool { return v.Name == annotations+name })
	}
	if len(matches) == 0 {
		return "", false
	}
	return matches[0].Name, true
}

// has reports whether a variable goes by the name.
func (f *arrayFile) has(name string) bool {
	_, found := f.find(name)
	return name != "" && found
}

// hasColumn reports whether a flag for a column can name a variable, side data or a feature by this name.
func (f *arrayFile) hasColumn(name string) bool {
	if f.has(name) || f.has(output.SidePrefix+name) {
		return true
	}
	if !f.has(output.ColumnsKey) {
		return false
	}
	columns, err := f.load(output.ColumnsKey, "")
	return err == nil && slices.Contains(columns.Text(), name)
}

// isStored reports whether Write put the variable beside the samples, as their groups or side data.
func (f *arrayFile) isStored(v array.Variable) bool {
	return strings.HasPrefix(v.Name, output.SidePrefix) || v.Name == output.GroupsKey && f.has(output.GroupNameKey)
}

func (f *arrayFile) isAnnData() bool {
	hasGroup := func(prefix string) bool {
		return slices.ContainsFunc(f.variables, func(v array.Variable) bool {
			return strings.HasPrefix(v.Name, prefix)
		})
	}
	return hasGroup(annotations) && (f.has("X") || hasGroup("var/"))
}

func (f *arrayFile) isSingle() bool { return len(f.variables) == 1 && f.variables[0].Name == "" }

// load returns the variable of that name. flag is the option that gave it.
func (f *arrayFile) load(name, flag string) (named, error) {
	full, found := f.find(name)
	for _, variable := range f.variables {
		if found && variable.Name == full {
			a, err := variable.Load()
			if err != nil {
				return named{}, fmt.Errorf("variable %s: %w", name, err)
			}
			return named{variable.Name, a}, nil
		}
	}
	return named{}, fmt.Errorf("%s %s names none of its variables: %s", flag, name, f.list())
}

// list describes the variables for a message.
func (f *arrayFile) list() string {
	const most = 20
	var entries []string
	for _, variable := range f.variables[:min(most, len(f.variables))] {
		if a, err := variable.Load(); err == nil {
			variable.Name += " (" + a.String() + ")"
		}
		entries = append(entries, strings.TrimSpace(variable.Name))
	}
	if len(f.variables) > most {
		entries = append(entries, "…")
	}
	return strings.Join(entries, ", ")
}

// names returns the variables that pass a test, besides the one called except.
func (f *arrayFile) names(except string, test func(array.Variable) bool) (names []string) {
	for _, variable := range f.variables {
		if variable.Name != except && !slices.Contains(sideNames, variable.Name) && test(variable) {
			names = append(names, variable.Name)
		}
	}
	return names
}

// hasName tests a variable's name, or a field's own, against the usual ones.
func hasName(usual []string) func(array.Variable) bool {
	return func(v array.Variable) bool {
		return slices.Contains(usual, cell.Key(v.Name[strings.LastIndexAny(v.Name, "./")+1:]))
	}
}

// hasShape tests the variables that can be loaded.
func hasShape(test func(*array.Array) bool) func(array.Variable) bool {
	return func(v array.Variable) bool {
		a, err := v.Load()
		return err == nil && a.Len() > 0 && test(a)
	}
}

// samples returns the chosen variable, else the one with a usual name, else the only matrix.
func (f *arrayFile) samples(chosen, labels string) (named, error) {
	if len(f.variables) == 0 {
		return named{}, errors.New("it has no variables")
	}
	if chosen != "" && !f.isSingle() {
		return f.load(chosen, "--x-var")
	}
	if len(f.variables) == 1 {
		return f.load(f.variables[0].Name, "")
	}
	for _, name := range []string{"X", rawMatrix} {
		if f.isAnnData() && f.has(name) {
			return f.load(name, "")
		}
	}
	found := f.names(labels, hasName(sampleNames))
	if len(found) != 1 {
		found = f.names(labels, hasShape(func(a *array.Array) bool {
			return !a.IsText() && !a.IsVector() && !isOneHot(a)
		}))
	}
	if len(found) == 2 { // Perhaps a cube and its map.
		a, _ := f.load(found[0], "")
		b, _ := f.load(found[1], "")
		if bandAxis(a.Array, b.Array) >= 0 {
			return a, nil
		} else if bandAxis(b.Array, a.Array) >= 0 {
			return b, nil
		}
	}
	if len(found) != 1 {
		return named{}, fmt.Errorf("name the samples with --x-var and the labels with --y-var; it has %s", f.list())
	}
	return f.load(found[0], "")
}

// labels returns the chosen variable, else the one with a usual name, else the only one whose
// shape fits the samples x. Its array is nil if there is none. x is empty for a file of labels alone.
func (f *arrayFile) labels(chosen string, x named) (named, error) {
	if chosen != "" && !f.isSingle() {
		return f.load(chosen, "--y-var")
	}
	if x.Array == nil && len(f.variables) == 1 {
		return f.load(f.variables[0].Name, "")
	}
	fits := hasShape(func(y *array.Array) bool {
		if x.Array == nil {
			return y.IsVector() || isOneHot(y)
		}
		return bandAxis(x.Array, y) >= 0 || slices.ContainsFunc(x.Shape, func(n int) bool {
			return n > 1 && holdsLabels(y, n)
		})
	})
	if f.isAnnData() {
		f = &arrayFile{f.format, where(f.variables, func(v array.Variable) bool {
			return strings.HasPrefix(v.Name, annotations)
		})}
	}
	found := f.names(x.name, hasName(labelNames))
	if len(found) > 1 { // Such as labels, and classes with their names.
		found = f.names(x.name, func(v array.Variable) bool { return hasName(labelNames)(v) && fits(v) })
	}
	// X_train goes with y_train, and train/data with train/target.
	partners := f.names(x.name, func(v array.Variable) bool { return arePartners(x.name, v.Name) })
	if len(found) != 1 && len(partners) > 0 {
		found = partners
	}
	if len(found) == 0 {
		found = f.names(x.name, func(v array.Variable) bool {
			return !f.isStored(v) && fits(v) && hasShape(looksLikeLabels)(v)
		})
	}
	switch {
	case len(found) == 1:
		return f.load(found[0], "")
	case len(found) == 0 && x.Array != nil:
		return named{}, nil
	}
	return named{}, fmt.Errorf("name the labels with --y-var; it has %s", f.list())
}

// arePartners reports whether y is x with a usual name of labels in place of one of samples.
func arePartners(x, y string) bool {
	x, y = cell.Key(x), cell.Key(y)
	for _, samples := range sampleNames {
		for _, labels := range labelNames {
			if strings.Contains(x, samples) && strings.Replace(x, samples, labels, 1) == y {
				return true
			}
		}
	}
	return false
}

// looksLikeLabels reports whether an array is text or integers with repeats.
func looksLikeLabels(y *array.Array) bool {
	if y.IsText() {
		return distinct(y.Text()) < y.Len()
	}
	values := summaryOf(y)
	return values.integers && values.distinct < y.Len()
}

// side returns one of the arrays that Write puts beside X, or nil.
func (f *arrayFile) side(name string, length int, isText bool) *array.Array {
	if !f.has(name) { // The error would load every variable, to list them.
		return nil
	}
	if a, err := f.load(name, ""); err == nil && a.IsText() == isText && a.Len() == length {
		return a.Array
	}
	return nil
}
