package features

import "github.com/itdl-go/itdl/internal/parameter"

// settle returns a parameter's value, which becomes fallback if none was given.
func settle[T int | float64](s *step, name string, fallback T) T {
	if _, given := s.values[name]; !given {
		s.values[name] = float64(fallback)
	}
	return T(s.values[name])
}

func (s *step) whole(name string) int { return int(s.values[name]) }

// String writes the parameters that have values, in their declared order. A leading size needs no name.
func (s *step) String() string {
	text := s.name
	for i, p := range s.parameters {
		if value, given := s.values[p.Name]; given && i == 0 && p.Name == sizeParameter.Name {
			text += ":" + parameter.Format(p, value)
		} else if given {
			text += ":" + p.Name + "=" + parameter.Format(p, value)
		}
	}
	return text
}
