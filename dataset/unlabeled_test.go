package dataset

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestUnlabeledRowsAreSetApart(t *testing.T) {
	const table = "a,label\n1,0\n2,MARK\n3,1\n4,MARK\n"
	with := func(mark string) string { return strings.ReplaceAll(table, "MARK", mark) }
	labels := save(t, t.TempDir(), "labels", "0\n?\n1\n?\n")
	for name, test := range map[string]struct {
		content string
		options Options
	}{
		"a number":      {with("-1.0"), Options{UnlabeledAs: new("-1")}},
		"a word":        {with("unknown"), Options{UnlabeledAs: new("unknown")}},
		"an empty cell": {with(""), Options{UnlabeledAs: new("")}},
		"a question":    {with("?"), Options{UnlabeledAs: new("?")}},
		"LIBSVM":        {"0 1:1\n-1 1:2\n1 1:3\n-1 1:4\n", Options{UnlabeledAs: new("-1")}},
		"LIBSVM, bare":  {"0 1:1\n1:2\n1 1:3\n1:4\n", Options{UnlabeledAs: new("")}},
		"a label file":  {"1\n2\n3\n4\n", Options{LabelsFile: labels, UnlabeledAs: new("?")}},
		"an array": {
			npyFile("<f8", "4, 2", doubles(1, 0, 2, math.NaN(), 3, 1, 4, math.NaN())),
			Options{Label: "last", UnlabeledAs: new("")},
		},
	} {
		t.Run(name, func(t *testing.T) {
			set := mustRead(t, test.content, test.options)
			wantSet(t, set, 2, []float64{1, 3}, "0 1")
			wantSet(t, set.Unlabeled, 2, []float64{2, 4}, "")
		})
	}
	_, err := readContent(t, with(""), Options{UnlabeledAs: new("-1")})
	wantError(t, err, "line 3", "the label is missing")
	wantNote(t, mustRead(t, with("2"), Options{UnlabeledAs: new("-1")}), "no row has the label")
}

func TestAFolderMayHoldTheUnlabeledImages(t *testing.T) {
	folder := imageFolder(t, map[string]string{"a/1.pgm": pgm("\x00"), "b/2.pgm": pgm("\x04"), "unsorted/3.pgm": pgm("\x02")})
	set := mustReadPath(t, folder, Options{UnlabeledAs: new("unsorted"), Color: true}).Gray()
	wantSet(t, set, 2, []float64{0, 1}, "a b")
	wantSet(t, set.Unlabeled, 1, []float64{0.5}, "")
}

func TestOnlyTrainingPartsHaveTheUnlabeledRows(t *testing.T) {
	content := pets("who,weight,a,b,c,d,kind", "s{i},{id},{x},{pet}")
	set := mustRead(t, content, Options{UnlabeledAs: new("eel"), Group: "who", Side: []string{"weight"}})
	if got := set.Unlabeled; !slices.Equal(got.Groups, []string{"s2", "s5", "s8", "s11"}) || got.Side["weight"][1] != 1 {
		t.Errorf("the unlabelled rows are %+v", got)
	}
	kept, held, err := set.Split(0.5, 1)
	if err != nil {
		t.Fatal(err)
	}
	folds, err := set.Folds(2, 1)
	if err != nil {
		t.Fatal(err)
	}
	training, test := folds[0].Sets(set)
	if len(kept.Unlabeled.Groups) != 4 || len(training.Unlabeled.Groups) != 4 || held.Unlabeled != nil || test.Unlabeled != nil {
		t.Error("the unlabelled rows are not with the training parts alone")
	}
	set.Unlabeled.Groups[0] = test.Groups[0]
	if training, _ = folds[0].Sets(set); slices.Contains(training.Unlabeled.Groups, test.Groups[0]) {
		t.Error("an unlabelled row of a held-out group is trained on")
	}
	if len(kept.Labels)+len(held.Labels) != 8 || len(folds[0].Train)+len(folds[0].Test) != 8 {
		t.Error("a split sees unlabelled rows")
	}

	options := savedOptions(t, set)
	if scored := mustRead(t, content, options); len(scored.Labels) != 8 || scored.Unlabeled != nil {
		t.Errorf("for scoring: %+v", scored)
	}
	options.EveryRow = true
	wantPets(t, mustRead(t, content, options), "")
}

func TestAClassMayBeNamedNA(t *testing.T) {
	const later = "a,class\n1,NA\n2,NA\n"
	options := savedOptions(t, mustRead(t, "a,class\n1,NA\n2,EU\n", Options{}))
	wantSet(t, mustRead(t, later, options), 2, []float64{1, 2}, "NA NA")
	options.Layout.record.Rules = 0
	options.Layout.record.Classes = nil
	wantSet(t, mustRead(t, later, options), 2, []float64{1, 2}, "NA NA")
	options = savedOptions(t, mustRead(t, "a,class\n1,US\n2,EU\n", Options{}))
	wantSet(t, mustRead(t, later, options), 2, []float64{1, 2}, "")
}
