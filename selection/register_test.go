package selection

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestRegister(t *testing.T) {
	defer func() { registered.selectors = nil }()
	Register("mine", Projection{}, Reconstruction{})
	selector, err := Selector{Name: "mine"}.WithDefaults()
	if err != nil || len(selector.Criteria) != 2 || !slices.Contains(Names(), "mine") {
		t.Errorf("got %+v, %v among %v", selector, err, Names())
	}
	for name, criteria := range map[string][]Criterion{"mine": {Projection{}}, "itds": {Projection{}}, "": {Projection{}}, "none": nil, "nil": {nil}} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.HasPrefix(got, "selection.Register") {
					t.Errorf("registering %q: got %s", name, got)
				}
			}()
			Register(name, criteria...)
		}()
	}
}
