package encoders

import "github.com/itdl-go/itdl/internal/parameter"

var registry = newRegistry()

func newRegistry() *parameter.Registry[Encoder] {
	tuningOf := func(e Encoder) parameter.Tuning {
		if e.IsLinear() { // It is the zero value.
			return parameter.Tuning{Base: e.Name()}
		}
		return e.tuning
	}
	builtIn := []Encoder{Linear(), Threshold(), TopK(), LISTA(), Columns(), Patches()}
	registry := parameter.NewRegistry("encoder", "encoders.Register", tuningOf, builtIn...)
	return registry.Replaceable("topk", "lista", "columns", "patches")
}

// Register makes encoders known to [Parse] and [Names], and so to the command line and to saved models.
// A model holds only its encoder's name, so a program must register that encoder before it loads the model.
// Register treats a name that is taken as [objectives.Register] does.
func Register(encoders ...Encoder) {
	for _, encoder := range encoders {
		registry.Add(encoder)
	}
}

// Names lists the built-in encoders, and then the registered ones.
func Names() []string { return registry.Names() }

// Parse reads one of [Names]. Parameters follow after colons, as in "threshold:noise=0.3", and the name of the first
// may be left out.
func Parse(text string) (Encoder, error) {
	encoder, fields, err := registry.Parse(text)
	if err != nil {
		return Encoder{}, err
	}
	return encoder.with(fields)
}
