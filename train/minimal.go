package train

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// MinimalConfig is [Model.Config] without the settings that are at their default for the training data.
// On that data it gives the same model.
func (m *Model) MinimalConfig() Config {
	full := m.Config()
	data, err := sizeOfSignals(full, m.state.sizeOfSamples(), m.state.Input.image())
	if err != nil {
		return full
	}
	config := full
	if full.Init == InitGiven { // The user's atoms are not saved, and only their number decides a default.
		config.InitialAtoms = mat.NewDense(full.Atoms, data.features, nil)
	}
	resolved := func(c Config) string {
		c, err := c.resolve(data)
		if err != nil {
			return err.Error()
		}
		return string(c.key())
	}
	want := resolved(config)
	for _, d := range slices.Backward(declarations) {
		without := config
		d.field.assign(&without, &Config{})
		if resolved(without) == want {
			config = without
		}
	}
	config.InitialAtoms = nil
	return config
}
