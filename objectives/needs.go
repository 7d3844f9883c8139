package objectives

import (
	"fmt"
	"sync"

	"github.com/itdl-go/itdl/graph"
)

// Needs is what an objective asks of training, where the user's settings leave it open.
type Needs struct {
	// FreePhi makes an unconstrained Φ the default. It suits an objective that is constant for an orthonormal one.
	FreePhi bool
	// LinearCodes refuses any encoder but the linear one, for a formula that takes the codes to be YΦ.
	LinearCodes bool
	// Batch, if positive, makes mini-batches of this size the default for more samples.
	// It suits a formula with N×N matrices.
	Batch int
}

// Declare returns the objective with these needs.
func Declare(objective Objective, needs Needs) Objective { return declared{objective, needs} }

type declared struct {
	Objective
	needs Needs
}

// NeedsOf returns what was declared for the objective, or for any term of a sum.
func NeedsOf(objective Objective) (needs Needs) {
	switch o := objective.(type) {
	case declared:
		return o.needs
	case sum:
		for _, term := range o {
			its := NeedsOf(term.Objective)
			needs.FreePhi = needs.FreePhi || its.FreePhi
			needs.LinearCodes = needs.LinearCodes || its.LinearCodes
			needs.Batch = max(needs.Batch, its.Batch)
		}
	}
	return needs
}

// ReadsOf says what the objective asks of the data, such as whether it needs labels. It builds the formula for codes
// of dims columns, on made-up data that has all that a formula can ask for.
func ReadsOf(objective Objective, dims int) (graph.Reads, error) {
	if objective == nil {
		return graph.Reads{}, errNil
	}
	if d, isDeclared := objective.(declared); isDeclared {
		return ReadsOf(d.Objective, dims)
	}
	probe := func() (graph.Reads, error) { return probeReads(objective, dims) }
	if t, isTunable := objective.(tunable); isTunable && t.isBuiltIn {
		probe = rememberedProbe(fmt.Sprintf("%s in %d", t.Name(), dims), probe)
	}
	return probe()
}

// probes spares a search, which asks about the same few objectives hundreds of times.
var probes = struct {
	sync.Mutex
	byKey map[string]func() (graph.Reads, error)
}{byKey: map[string]func() (graph.Reads, error){}}

func rememberedProbe(key string, probe func() (graph.Reads, error)) func() (graph.Reads, error) {
	probes.Lock()
	defer probes.Unlock()
	if probes.byKey[key] == nil {
		probes.byKey[key] = sync.OnceValues(probe)
	}
	return probes.byKey[key]
}

func probeReads(objective Objective, dims int) (graph.Reads, error) {
	settings := CheckSettings{Dims: dims}
	if err := settings.validate(); err != nil {
		return graph.Reads{}, err
	}
	t := settings.newTrial(objective, 4, 60, 41, 27)
	program, err := graph.Compile(objective.Build, t.data(), t.phi.RawMatrix().Cols, graph.Fused)
	if err != nil {
		return graph.Reads{}, err
	}
	defer program.Close()
	return program.Reads(), nil
}
