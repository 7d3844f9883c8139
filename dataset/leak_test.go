package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

const petCount = 12

// pets returns a table with a line for each of petCount samples. In layout, {x} stands for four
// features, {pet} and {code} for the class, {hot} for it one-hot, {i} for the row's number and {id} for a key.
func pets(header, layout string) string {
	var lines []string
	for i := range petCount {
		lines = append(lines, strings.NewReplacer(
			"{x}", fmt.Sprintf("%d.5,-1,%d,0.25", i, i+2), "{pet}", []string{"cat", "dog", "eel"}[i%3], "{code}", fmt.Sprint(i%3),
			"{hot}", []string{"1,0,0", "0,1,0", "0,0,1"}[i%3], "{i}", fmt.Sprint(i), "{id}", fmt.Sprint(i*5%petCount),
		).Replace(layout))
	}
	return header + "\n" + strings.Join(lines, "\n") + "\n"
}

func wantPets(t *testing.T, set *Set, classes string) {
	t.Helper()
	var values []float64
	for i := range petCount {
		values = append(values, float64(i)+0.5, -1, float64(i+2), 0.25)
	}
	wantSet(t, set, petCount, values, strings.Repeat(classes+" ", petCount/3))
}

func TestIdentifiersAndHeadersAreNotData(t *testing.T) {
	for name, content := range map[string]string{
		"index, no header":   pets("", "{i},{x},{pet}"),
		"named counter":      pets("trial,a,b,c,d,kind", "{i},{x},{pet}"),
		"snake_case id":      pets("a,b,c,d,patient_id,kind", "{x},{id},{pet}"),
		"camelCase id":       pets("PassengerId,a,b,c,d,kind", "{id},{x},{pet}"),
		"two levels":         pets(",,a,b,c,d,kind", "{code},{code},{x},{pet}"),
		"to_string":          strings.ReplaceAll(pets("a,b,c,d,kind", "{i},{x},{pet}"), ",", "  "),
		"wavelengths":        pets("400,402,404,406,variety", "{x},{pet}"),
		"positions from 1":   pets("1,2,3,4,group", "{x},{pet}"),
		"two frames' labels": pets("0,0,1,2,3", "{pet},{x}"),
	} {
		t.Run(name, func(t *testing.T) { wantPets(t, mustRead(t, content, Options{}), "cat dog eel") })
	}
	if set := mustRead(t, pets("a,LIPID,acid,kind", "0.5,{id},{id},{pet}"), Options{}); len(set.Columns) != 3 {
		t.Errorf("the features are %q", set.Columns)
	}
}

func TestACounterIsKeptWhereItIsNeeded(t *testing.T) {
	counts := "0 1 2 3 4 5 6 7 8 9 10 11"
	for _, options := range []Options{{Label: "first"}, {Features: 4, LabelColumn: "first"}} {
		if set := mustRead(t, pets("", "{i},{x}"), options); strings.Join(set.Labels, " ") != counts {
			t.Errorf("with %+v the labels are %q", options, set.Labels)
		}
	}
	for _, options := range []Options{{Label: "none"}, {Features: 5}} {
		if set := mustRead(t, pets("", "{i},{x}"), options); set.X.RawMatrix().Cols != 5 {
			t.Errorf("with %+v the counter is lost", options)
		}
	}
	wantPets(t, mustRead(t, pets("", "{i},{x}"), Options{Features: 4, LabelColumn: "last"}), "")
}

func TestDoubtfulTablesAreRefused(t *testing.T) {
	for want, content := range map[string]string{
		"header of numbers": pets("400,402,404,406,408", "{x},{code}"),
		"--header yes":      pets("0,0,1,2,3", "{code},{x}"),
		"one-hot":           pets("a,b,c,is_cat,is_dog,is_eel", "{i}.5,0.{i},{id}.1,{hot}"),
		"are one-hot":       pets("", "{hot},{i}.5,0.{i},{id}.1"),
		"a model":           "itdl-model 1 2 ab\n{}",
		"read_json":         `[{"a":1}]`,
	} {
		_, err := readContent(t, content, Options{})
		wantError(t, err, want)
	}
	ramps := strings.Repeat("1,2,3,4,5,6,7\n2,4,6,8,10,12,14\n", 6)
	if rows, _ := mustRead(t, ramps, Options{Label: "none"}).X.Dims(); rows != 12 {
		t.Errorf("got %d of 12 rows that all rise evenly", rows)
	}
}

func TestLabelFilesPairWithTheirRows(t *testing.T) {
	from := func(labels string) Options { return Options{LabelsFile: save(t, t.TempDir(), "labels", labels)} }
	lines := strings.Fields(pets("", "{id},{pet}"))
	slices.Sort(lines)
	sorted := strings.Join(lines, "\n")
	for name, test := range map[string]struct{ table, labels string }{
		"by id":            {pets("id,a,b,c,d", "{id},{x}"), "id,kind\n" + sorted + "\n99,cat"},
		"shuffled alike":   {pets(",a,b,c,d", "{id},{x}"), pets(",0", "{id},{pet}")},
		"pandas' header":   {pets("", "{x}"), pets("0", "{pet}")},
		"named one-hot":    {pets("", "{x}"), pets("cat,dog,eel", "{hot}")},
		"logical one-hot":  {pets("", "{x}"), strings.NewReplacer("0", "False", "1", "True").Replace(pets("cat,dog,eel", "{hot}"))},
		"replaces numbers": {pets("a,b,c,d,label", "{x},{code}"), pets("", "{pet}")},
		"replaces text":    {pets("species,a,b,c,d", "{pet},{x}"), pets("", "{pet}")},
	} {
		t.Run(name, func(t *testing.T) { wantPets(t, mustRead(t, test.table, from(test.labels)), "cat dog eel") })
	}
	_, err := readContent(t, pets(",a,b,c,d", "{id},{x}"), from(",0\n"+sorted))
	wantError(t, err, "different orders")
	wantNote(t, mustRead(t, pets("a,b,c,d,owner", "{x},{pet}"), from(pets("", "{code}"))), `("owner") is a feature, but has one level for each class`)
	_, err = readContent(t, pets("", "{x}"), from(pets("0", "{code}")))
	wantError(t, err, "13 labels", "header that pandas writes")
}

func TestAModelIgnoresExtraColumns(t *testing.T) {
	options := Options{Features: 4, Columns: []string{"a", "b", "c", "d"}}
	wantPets(t, mustRead(t, pets("a,b,c,d,weight", "{x},0.5"), options), "")
	wantPets(t, mustRead(t, pets("a,b,c,d,age,site", "{x},{code},{code}"), options), "")
}

func TestPaddingLIBSVMIsNoted(t *testing.T) {
	wantNote(t, mustRead(t, "1 1:5\n", Options{Features: 2}), "--zero-based")
	wantSet(t, mustRead(t, "# indices are zero-based\n1 1:5\n", Options{Features: 2}), 1, []float64{0, 5}, "1")
}

func TestAVectorWithoutLabelsIsAColumn(t *testing.T) {
	const vector = "\x00\x00\x08\x01\x00\x00\x00\x02\x07\x09"
	wantSet(t, mustRead(t, vector, Options{Label: "none"}), 2, []float64{7, 9}, "")
	wantSet(t, mustRead(t, vector, Options{Label: "none", Features: 2}), 1, []float64{7, 9}, "")
}
