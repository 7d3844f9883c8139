package train

import (
	"slices"
	"testing"
)

// ShowEverySettingToEveryStage declares all settings for the first stage, until the test ends.
func ShowEverySettingToEveryStage(t *testing.T) {
	declared := slices.Clone(declarations)
	t.Cleanup(func() { copy(declarations, declared) })
	for i := range declarations {
		declarations[i].stage = StageFeatures
	}
}
