package metrics

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/parameter"
)

// Registries take no @ in a name, so this one knows recall@k as recall-at-k.
var (
	toRegistry   = strings.NewReplacer("@", "-at-")
	fromRegistry = strings.NewReplacer("-at-", "@")
)

var registry = parameter.NewRegistry("metric", "metrics.Register",
	func(m Metric) parameter.Tuning { return parameter.Tuning{Base: toRegistry.Replace(m.name)} },
	Accuracy(),
	BalancedAccuracy(),
	AUC(),
	LogLoss(),
	F1(),
	RecallAt(0),
	MAPAtR(),
)

// Register adds metrics to those that [Parse] knows. It panics if a name is taken, or unfit for a command line.
func Register(metrics ...Metric) {
	for _, m := range metrics {
		registry.Add(m)
	}
}

// Names lists the built-in metrics, and then the registered ones.
func Names() (names []string) {
	for _, name := range registry.Names() {
		names = append(names, fromRegistry.Replace(name))
	}
	return names
}

// Parse reads names between commas, such as "auc,recall@5". One that comes again is left out.
func Parse(text string) (metrics []Metric, err error) {
	for name := range strings.SplitSeq(strings.ToLower(text), ",") {
		m, err := find(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(metrics, func(other Metric) bool { return other.Name() == m.Name() }) {
			metrics = append(metrics, m)
		}
	}
	return metrics, nil
}

func find(name string) (Metric, error) {
	base, number, _ := strings.Cut(name, "@")
	k, notNumber := strconv.Atoi(number)
	known := name
	if notNumber == nil {
		known = base + "@k"
	}
	m, err := registry.Find(toRegistry.Replace(known))
	switch {
	case err != nil:
		return m, fmt.Errorf("unknown metric %q; choose from %s, or use a program that adds it with metrics.Register",
			name, strings.Join(Names(), ", "))
	case strings.HasSuffix(known, "@k") && k < 1:
		return m, fmt.Errorf("the metric %q needs a positive number after its @, as in %s@1", name, base)
	}
	m.k = k
	return m, nil
}
