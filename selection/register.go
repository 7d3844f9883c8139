package selection

import (
	"fmt"
	"slices"
	"sync"
)

var registered struct {
	sync.RWMutex
	selectors []Selector
}

// Register makes a selector of these criteria known to [Named] and [Names], and so to the command line's --selector:
//
//	func main() {
//		selection.Register("mine", selection.Compactness{}, myCriterion{})
//		cli.Main()
//	}
//
// It panics if the name is empty or taken, or a criterion is missing: those are mistakes in the program.
func Register(name string, criteria ...Criterion) {
	registered.Lock()
	defer registered.Unlock()
	switch taken := func(s Selector) bool { return s.Name == name }; {
	case name == "" || slices.ContainsFunc(append(builtIn(), registered.selectors...), taken):
		panic(fmt.Sprintf("selection.Register: the name %q is empty or taken", name))
	case len(criteria) == 0 || slices.Contains(criteria, nil):
		panic(fmt.Sprintf("selection.Register: %q needs criteria, none of them nil", name))
	}
	registered.selectors = append(registered.selectors, Selector{Name: name, Criteria: slices.Clone(criteria)})
}

// known lists the built-in selectors, and then the registered ones. The caller may change them.
func known() []Selector {
	registered.RLock()
	defer registered.RUnlock()
	selectors := builtIn()
	for _, selector := range registered.selectors {
		selector.Criteria = slices.Clone(selector.Criteria)
		selectors = append(selectors, selector)
	}
	return selectors
}
