package train_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/sparse"
	"github.com/itdl-go/itdl/train"
)

// configOf reads settings such as "mode=shared seed=3".
func configOf(t *testing.T, settings string) (config train.Config) {
	t.Helper()
	all := train.Settings()
	for field := range strings.FieldsSeq(settings) {
		flag, value, _ := strings.Cut(field, "=")
		at := slices.IndexFunc(all, func(s train.Setting) bool { return s.Flag == flag })
		if err := all[at].Set(&config, value); err != nil {
			t.Fatal(err)
		}
	}
	return config
}

// A stage finds the settings of later stages at zero. So one that is declared too late would be ignored in silence.
func TestNoStageReadsASettingThatIsDeclaredForALaterOne(t *testing.T) {
	testkit.SkipIfShort(t)
	cases := []string{
		"missing=true features=random:9 shifts=1 scale=robust atoms=12 ksvd-iterations=2 sparsity=3 mode=dedicated " +
			"selector=itds weights=paper distinct=true probes=9 iterations=2 optimizer=fixed step=0.01 constraint=free " +
			"sigma=2 anneal=true c=3 residuals=true whiten=0.1 class-weight=balanced baselines=true seed=5",
		"augment=true init=samples encoder=threshold atoms=9 sparsity=2 objective=nca iterations=4 batch=20 " +
			"tolerance=0.1 bandwidth=2 early-stop=0.3 patience=1 classifier=rbf c=1 gamma=2 unbounded=true seed=6",
		"encoder=columns iterations=1 classifier=gp relative-gamma=2 baselines=true gaussian-baseline=true seed=7",
		"encoder=patches:first=2:second=2 atoms=3 ksvd-iterations=2 probes=9 mirror=yes iterations=1 seed=9",
		"init=noise mode=shared sparsity=2 iterations=0 classifier=knn neighbors=2 seed=8",
	}
	for _, setting := range train.Settings() {
		if !strings.Contains(" "+strings.Join(cases, " "), " "+setting.Flag+"=") {
			t.Errorf("no case sets --%s", setting.Flag)
		}
	}
	data := digitRows(0, 40)
	var want []string
	for _, settings := range cases {
		want = append(want, saved(t, fit(t, data, configOf(t, settings))))
	}
	train.ShowEverySettingToEveryStage(t)
	for i, settings := range cases {
		if saved(t, fit(t, data, configOf(t, settings))) != want[i] {
			t.Errorf("a stage reads a setting of a later one among %s", settings)
		}
	}
}

func TestOnlyTheStagesThatAnEncoderNeedsRun(t *testing.T) {
	for settings, want := range map[string][]train.Stage{
		"baselines=true":               {"features", "dictionary", "selection", "update", "classifier", "calibration", "baselines"},
		"encoder=columns":              {"features", "update", "classifier", "calibration"},
		"iterations=0 classifier=none": {"features", "dictionary", "selection"},
	} {
		var stages []train.Stage
		config := configOf(t, settings)
		config.Progress = func(p train.Progress) { stages = append(stages, p.Stage) }
		fit(t, blobs(30, 9, "a", "b"), config)
		if stages = slices.Compact(stages); !slices.Equal(stages, want) {
			t.Errorf("%s: the stages are %v", settings, stages)
		}
		if config.Baselines && !slices.Equal(stages, train.Stages()) {
			t.Errorf("Stages gives %v", train.Stages())
		}
	}
}

func TestTheProcessTakesNoKernelThatWasLearnedOnOtherCodes(t *testing.T) {
	data := blobs(60, 5, "a", "b", "c")
	costs := []float64{12. / 64, 12. / 16, 12. / 4, 12, 12 * 4, 12 * 16, 12 * 64} // those that gp tries by itself
	for settings, searches := range map[string]bool{
		"encoder=columns": false, "encoder=columns whiten=0.1": true, "mode=shared sparsity=2 residuals=true": true,
	} {
		c := fit(t, data, configOf(t, settings+" objective=evidence classifier=gp")).Classifier().C
		if slices.Contains(costs, c) != searches {
			t.Errorf("%s: C is %g", settings, c)
		}
	}
}

func TestAnEncoderAndAnObjectiveMayShareAName(t *testing.T) {
	config := train.Config{
		Encoder:    encoders.New("mine", func(e *graph.Encoding) graph.Expr { return e.Signals().Mul(e.Atoms().T()) }),
		Update:     train.Update{Objective: objectives.New("mine", objectives.NCA().Build), Iterations: 2},
		Checkpoint: filepath.Join(t.TempDir(), "checkpoint"),
	}
	data := blobs(40, 4, "a", "b")
	if accuracy := evaluate(t, fit(t, data, config), data).Accuracy; accuracy < 0.9 {
		t.Errorf("the accuracy is %g", accuracy)
	}
}

func TestEachAtomNamesItsOriginAndGivenOnesKeepTheirOrder(t *testing.T) {
	data := blobs(60, 6, "a", "b", "c")
	atoms, err := sparse.NoiseAtoms(9, 6, 0) // the same that --init noise draws
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		settings string
		given    mat.Matrix
		inOrder  bool
	}{
		{"encoder=threshold", atoms, true},
		{"encoder=threshold init=noise atoms=9", nil, false},
		{"mode=shared", atoms, false},
	} {
		config := configOf(t, c.settings+" sparsity=3 iterations=0")
		config.InitialAtoms = c.given
		d := fit(t, data, config).Dictionaries()[0]
		if len(d.Origins) != d.Atoms.RawMatrix().Rows || slices.IsSorted(d.Origins) != c.inOrder {
			t.Fatalf("%s: the origins are %v", c.settings, d.Origins)
		}
		for k, origin := range d.Origins {
			if cosine := floats.Dot(d.Atoms.RawRowView(k), atoms.RawRowView(origin)); cosine*cosine < 1-1e-9 {
				t.Errorf("%s: atom %d is not the initial one numbered %d", c.settings, k, origin)
			}
		}
	}
}
