package encoders

import (
	"fmt"
	"slices"
	"strings"
	"sync"
)

// registry holds the built-in encoders, and then those of Register.
var registry = struct {
	sync.RWMutex
	encoders []Encoder
}{encoders: []Encoder{Linear(), Threshold(), TopK(), LISTA(), Columns()}}

// Register makes encoders known to [Parse] and [Names], and so to the command line and to saved models.
// A model holds only its encoder's name, so a program must register that encoder before it loads the model.
// Register panics where [objectives.Register] does.
func Register(encoders ...Encoder) {
	registry.Lock()
	defer registry.Unlock()
	for _, encoder := range encoders {
		if slices.ContainsFunc(registry.encoders, func(e Encoder) bool { return e.Name() == encoder.Name() }) {
			panic(fmt.Sprintf("encoders.Register: the name %q is taken", encoder.Name()))
		}
		if err := encoder.tuning.Check(); err != nil {
			panic(fmt.Sprint("encoders.Register: ", err))
		}
		registry.encoders = append(registry.encoders, encoder)
	}
}

// Names lists the built-in encoders, and then the registered ones.
func Names() (names []string) {
	registry.RLock()
	defer registry.RUnlock()
	for _, encoder := range registry.encoders {
		names = append(names, encoder.Name())
	}
	return names
}

// Parse reads one of [Names]. Parameters follow after colons, as in "threshold:noise=0.3", and the name of the first
// may be left out.
func Parse(text string) (Encoder, error) {
	fields, names := strings.Split(strings.ToLower(text), ":"), Names()
	at := slices.Index(names, strings.TrimSpace(fields[0]))
	if at < 0 {
		return Encoder{}, fmt.Errorf("unknown encoder %q; choose from %s, or add your own with encoders.Register",
			fields[0], strings.Join(names, ", "))
	}
	registry.RLock()
	defer registry.RUnlock()
	return registry.encoders[at].with(fields[1:])
}
