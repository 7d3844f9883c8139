package train_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/train"
)

// sampleValues are tried on each setting until it takes one.
var sampleValues = []string{
	"0.25", "3", "true", "hog", "robust", "samples", "shared", "somp", "1,2,3", "threshold", "nca", "adam", "free", "knn",
	"balanced", "yes",
}

// filledFields names the leaves of a Config that are not zero.
func filledFields(prefix string, value reflect.Value, all bool) (names []string) {
	for field, inner := range value.Fields() {
		switch {
		case slices.Contains([]string{"Update", "Classifier"}, field.Name):
			names = append(names, filledFields(field.Name+".", inner, all)...)
		case all || !inner.IsZero():
			names = append(names, prefix+field.Name)
		}
	}
	return names
}

// A field that no setting declares would be missing from the stages' keys, and from the flags that repeat a model.
func TestEveryFieldOfConfigIsASetting(t *testing.T) {
	reached := []string{"InitialAtoms", "Update.Skip", "DataFlags", "InPlace", "Progress", "Checkpoint", "Resume"}
	for _, setting := range train.Settings() {
		var config train.Config
		at := slices.IndexFunc(sampleValues, func(value string) bool {
			config = train.Config{}
			return setting.Set(&config, value) == nil
		})
		if at < 0 || setting.Get(config) != sampleValues[at] {
			t.Errorf("--%s does not give back a value that it was given", setting.Flag)
		}
		if setting.Get(train.Config{}) != "" || setting.Help == "" || setting.Group == "" {
			t.Errorf("--%s lacks its help or its group, or is set in the zero Config", setting.Flag)
		}
		reached = append(reached, filledFields("", reflect.ValueOf(config), false)...)
	}
	for _, name := range filledFields("", reflect.ValueOf(train.Config{}), true) {
		if !slices.Contains(reached, name) {
			t.Errorf("no setting declares Config.%s", name)
		}
	}
}

func TestABadValueNamesItsFlag(t *testing.T) {
	for _, setting := range train.Settings() {
		var config train.Config
		err := setting.Set(&config, "-1x")
		if err == nil {
			err = config.Validate()
		}
		if !errors.Is(err, train.ErrConfig) || !strings.Contains(err.Error(), "--"+setting.Flag) {
			t.Errorf("--%s: %v", setting.Flag, err)
		}
	}
}

func TestDefaultsGiveWayToTheSettingsOverThem(t *testing.T) {
	defaults := train.Config{
		Sparsity: 30, Atoms: 99,
		Update:     train.Update{Optimizer: train.LineSearch},
		Classifier: train.Classifier{Kind: train.RBF, C: 4, RelativeGamma: 1},
	}
	given := train.Config{Sparsity: 2, Update: train.Update{Batch: 10}, Classifier: train.Classifier{Kind: train.Linear}}
	got := given.Over(defaults)
	if got.Sparsity != 2 || got.Atoms != 99 || got.Update != given.Update || got.Classifier != given.Classifier {
		t.Errorf("got %+v", got)
	}
}

func TestTheMinimalConfigRepeatsAModel(t *testing.T) {
	data := blobs(40, 4, "a", "b")
	model := fit(t, data, train.Config{Mode: train.Shared, KSVDIterations: 10, Update: train.Update{Iterations: 3}})
	var flags []string
	for _, setting := range train.Settings() {
		if setting.Get(model.MinimalConfig()) != "" {
			flags = append(flags, setting.Flag)
		}
	}
	if !slices.Equal(flags, []string{"mode", "iterations"}) {
		t.Errorf("it sets %q", flags)
	}
	if saved(t, fit(t, data, model.MinimalConfig())) != saved(t, model) {
		t.Error("the models differ")
	}
}
