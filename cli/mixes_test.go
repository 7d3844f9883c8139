package cli

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/train"
)

var (
	mixes    = flag.Int("mixes", 40, "how many mixes of flags to draw")
	firstMix = flag.Int("first-mix", 0, "the seed of the first")
)

// flagValues has sound values, and some that small tables cannot meet. A switch has none.
var flagValues = map[string][]string{
	"missing": nil, "augment": nil, "distinct": nil, "anneal": nil, "residuals": nil, "unbounded": nil,
	"baselines": nil, "gaussian-baseline": nil,

	"features":        {"none", "whiten", "pca:2", "random:3", "unit", "log", "hog"},
	"shifts":          {"0", "1"},
	"scale":           {"none", "unit", "range", "standard", "robust", "relevance", "range+unit", "relevance+unit"},
	"init":            {"ksvd", "dksvd", "lcksvd", "fddl", "samples", "noise"},
	"atoms":           {"1", "3", "8", "50"},
	"ksvd-iterations": {"1", "4"},
	"mode":            {"shared", "dedicated"},
	"sparsity":        {"1", "2", "3", "7"},
	"selector":        {"itds", "somp", "mmi1", "mmi2", "srsc", "random", "compactness", "discrimination"},
	"weights":         {"paper", "balanced", "1,0,2"},
	"probes":          {"1", "10"},
	"encoder":         {"linear", "threshold", "topk:k=2", "lista", "columns", "patches:first=3:second=2"},
	"mirror":          {"yes", "no"},
	"objective": {
		"qmi", "nca", "fisher", "lda", "shannon", "supcon", "softmax", "qmi+0.1*reconstruction", "cka", "mcr2",
		"evidence", "circle", "nca+infomax", "infonce",
	},
	"iterations":     {"0", "1", "5"},
	"optimizer":      {"fixed", "line-search", "lbfgs", "adam"},
	"batch":          {"2", "16", "1000"},
	"step":           {"0.001", "0.5"},
	"tolerance":      {"1e-9", "0.5"},
	"constraint":     {"orthonormal", "free"},
	"sigma":          {"0.1", "10"},
	"bandwidth":      {"0.1", "2"},
	"early-stop":     {"0.2", "0.9"},
	"patience":       {"1"},
	"classifier":     {"linear", "rbf", "intersection", "knn", "gp", "none"},
	"c":              {"0.01", "100"},
	"gamma":          {"0.01", "10"},
	"relative-gamma": {"0.25", "4"},
	"neighbors":      {"1", "30"},
	"whiten":         {"0.001", "1"},
	"class-weight":   {"none", "balanced"},
	"seed":           {"1", "2"},
	"unlabeled-as":   {"c2"},
	"holdout":        {"0.2", "0.5"},
}

func TestTheMixesDrawEverySetting(t *testing.T) {
	for _, setting := range train.Settings() {
		if _, drawn := flagValues[setting.Flag]; !drawn {
			t.Errorf("flagValues lacks --%s", setting.Flag)
		}
	}
}

func pick[T int | string](random *rand.Rand, values ...T) T { return values[random.IntN(len(values))] }

// awkwardTable has the columns site, label and then the features. The first feature tells the classes apart.
func awkwardTable(random *rand.Rand, features int) string {
	rows := pick(random, 6, 12, 30, 70)
	classes := pick(random, 2, 3, 5)
	kinds := make([]int, features)
	table := "site,label"
	for j := range kinds {
		kinds[j] = random.IntN(8)
		table += fmt.Sprint(",x", j)
	}
	tinyClass := pick(random, 0, 0, 1, 2)
	for i := range rows {
		class := i % classes
		if i >= rows-tinyClass {
			class = classes
		}
		site := int(4 * math.Pow(random.Float64(), 3))
		table += fmt.Sprintf("\ns%d,c%d", site, class)
		first := float64(class) + random.NormFloat64()
		previous := first
		for j, kind := range kinds {
			value := first
			if j > 0 {
				value = awkwardValue(random, kind, first, previous)
			}
			table += fmt.Sprint(",", value)
			previous = value
		}
	}
	return table + "\n"
}

func awkwardValue(random *rand.Rand, kind int, first, previous float64) float64 {
	switch kind {
	case 0: // dependent
		return first - 2*previous
	case 1: // nearly dependent
		return previous + 1e-7*random.NormFloat64()
	case 2: // constant
		return 3.5
	case 3: // heavy-tailed
		return math.Exp(4 * random.NormFloat64())
	case 4: // mostly zero
		return float64(random.IntN(10)/9) * random.Float64()
	default:
		return random.NormFloat64()
	}
}

func drawFlags(random *rand.Rand) (flags []string) {
	names := slices.Sorted(maps.Keys(flagValues))
	for _, i := range random.Perm(len(names))[:random.IntN(6)] {
		if values := flagValues[names[i]]; values != nil {
			flags = append(flags, "--"+names[i]+"="+pick(random, values...))
		} else {
			flags = append(flags, "--"+names[i]+"="+pick(random, "true", "false"))
		}
	}
	flags = append(flags, pick(random, "--group=site", "--ignore=site", "--side=site"))
	if name := presets[random.IntN(len(presets))].name; random.IntN(2) == 0 {
		flags = append(flags, "--preset="+name)
	}
	return flags
}

func itdl(t *testing.T, args ...string) (code int, stdout, stderr string) {
	var out, errs bytes.Buffer
	code = run(t.Context(), append(args, "--quiet", "--json"), &out, &errs)
	return code, out.String(), errs.String()
}

// Run many with: go test ./cli -run AnyMix -mixes 5000
func TestAnyMixOfFlagsGivesAModelOrNamesAFlag(t *testing.T) {
	count := *mixes
	if testing.Short() {
		count = 5
	}
	for seed := *firstMix; seed < *firstMix+count; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 0))
			folder := t.TempDir()
			table, model := filepath.Join(folder, "table.csv"), filepath.Join(folder, "model.itdl")
			features := pick(random, 1, 2, 4, 9, 40, 64)
			if err := os.WriteFile(table, []byte(awkwardTable(random, features)), 0o644); err != nil {
				t.Fatal(err)
			}
			flags := drawFlags(random)
			if features == 64 {
				flags = append([]string{"--image-size=8x8", "--encoder=patches:first=3:second=2"}[:1+random.IntN(2)], flags...)
			}
			code, _, stderr := itdl(t, append([]string{"train", table, "-o", model}, flags...)...)
			if code == 0 {
				checkModel(t, model, table, flags)
				return
			}
			cause, _, _ := strings.Cut(stderr, "\nSee ")
			if code != exitUsage || !strings.Contains(cause, "--") {
				t.Errorf("%s: exit %d: %s", flags, code, cause)
			}
		})
	}
}

// checkModel requires probabilities, and the same bytes from the flags that repeat the model.
func checkModel(t *testing.T, model, table string, flags []string) {
	use := []string{"predict", model, table, "--probabilities"}
	if slices.Contains(flags, "--classifier=none") {
		use = []string{"encode", model, table, "-o", model + ".npy"}
	}
	if code, _, stderr := itdl(t, use...); code != 0 {
		t.Errorf("%s: %s: %s", flags, use[0], stderr)
	}
	_, stdout, _ := itdl(t, "inspect", model)
	var inspected struct{ Flags string }
	if err := json.Unmarshal([]byte(stdout), &inspected); err != nil {
		t.Fatal(err)
	}
	repeated := strings.Fields(strings.NewReplacer(" + ", "+", "'", "").Replace(inspected.Flags))
	_, _, stderr := itdl(t, append([]string{"train", table, "-o", model + ".again"}, repeated...)...)
	want, _ := os.ReadFile(model)
	got, _ := os.ReadFile(model + ".again")
	if !bytes.Equal(got, want) {
		t.Errorf("%s is not repeated by %s\n%s", flags, repeated, stderr)
	}
}
