package delimited

import (
	"slices"
	"testing"
)

func FuzzFastPathAgreesWithSplit(f *testing.F) {
	for _, seed := range []string{"1,-2.5,.5", "1,2,3,", "1,2", "1,2,3,4", "1 2 3", "1  2 3", "1,2,3e1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		for _, delimiter := range []byte(delimiters) {
			fast := make([]float64, 3)
			if !parsePlain(fast, line, delimiter) {
				continue
			}
			var plain []float64
			for _, content := range split(nil, line, delimiter) {
				if value, ok := (notation{mark: '.'}).parse(content); ok {
					plain = append(plain, value)
				}
			}
			if !slices.Equal(fast, plain) {
				t.Errorf("%q is %v by the fast path, and otherwise %v", line, fast, plain)
			}
		}
	})
}
