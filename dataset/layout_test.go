package dataset

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestGroupsAreNoFeatures(t *testing.T) {
	for _, subject := range []string{"{code}", "S{code}"} {
		set := mustRead(t, pets("subject,a,b,c,d,kind", subject+",{x},{pet}"), Options{Group: "subject"})
		if wantPets(t, set, "cat dog eel"); len(set.Groups) != petCount || distinct(set.Groups) != 3 {
			t.Errorf("the groups are %q", set.Groups)
		}
		for _, later := range []string{pets("subject,a,b,c,d,kind", subject+",{x},{pet}"), pets("", subject+",{x},{pet}"), pets("a,b,c,d,kind", "{x},{pet}"), pets("", "{x},{pet}")} {
			wantPets(t, mustRead(t, later, set.ReadOptions()), "cat dog eel")
		}
		path := filepath.Join(t.TempDir(), "set.npz")
		if err := Write(path, set); err != nil {
			t.Fatal(err)
		}
		if again, err := Read(t.Context(), path, Options{Group: "groups"}); err != nil || !slices.Equal(again.Groups, set.Groups) {
			t.Errorf("the groups do not come back: %v", err)
		}
	}
}

func TestIdentifiersNameTheSamples(t *testing.T) {
	training := mustRead(t, pets("id,a,b,c,d,kind", "00{id},{x},{pet}"), Options{})
	set := mustRead(t, "d,id,a,b,c\n1,K7,2,3,4\n1,K7,2,3,4\n", training.ReadOptions())
	if training.Names[1] != "005" || !slices.Equal(set.Names, []string{"K7", "K7"}) {
		t.Errorf("the names are %q, and later %q", training.Names, set.Names)
	}
}

func TestLaterTablesAreReadAsInTraining(t *testing.T) {
	// The last feature looks like classes, and one column besides the features may be the counter or the labels.
	counted := mustRead(t, pets("", "{id},{i}.5,{code},{code}"), Options{Ignore: []string{"1"}, Label: "last"}).ReadOptions()
	found := mustRead(t, pets("", "{i},{i}.5,{code},{code}"), Options{Label: "4"}).ReadOptions()
	middle := mustRead(t, pets("", "{id},{i}.5,{code},{id}"), Options{Ignore: []string{"1"}, Label: "3"}).ReadOptions()
	bands := mustRead(t, pets("400,850,crop", "{i}.5,0.{id}1,{pet}"), Options{}).ReadOptions()
	repeated := counted
	repeated.Ignore = []string{"1"}
	for name, test := range map[string]struct {
		options         Options
		content, labels string
	}{
		"whole":            {found, "61,0.5,2,7\n62,1.5,1,8\n63,2.5,2,7\n", "7 8 7"},
		"without labels":   {found, "61,0.5,2\n62,1.5,1\n63,2.5,2\n", ""},
		"without counter":  {found, "0.5,2,7\n1.5,1,8\n2.5,2,7\n", "7 8 7"},
		"features alone":   {found, "0.5,2\n1.5,1\n2.5,2\n", ""},
		"ignored":          {counted, "9,0.5,2,7\n9,1.5,1,8\n4,2.5,2,7\n", "7 8 7"},
		"ignored again":    {repeated, "0.5,2,7\n1.5,1,8\n2.5,2,7\n", "7 8 7"},
		"labels inside":    {middle, "0.5,7,2\n1.5,8,1\n2.5,7,2\n", "7 8 7"},
		"numbers as names": {bands, "850,400\n2,0.5\n1,1.5\n2,2.5\n", ""},
	} {
		t.Run(name, func(t *testing.T) {
			wantSet(t, mustRead(t, test.content, test.options), 3, []float64{0.5, 2, 1.5, 1, 2.5, 2}, test.labels)
		})
	}
	_, err := readContent(t, "61,5,2\n", found)
	wantError(t, err, "--label none or --label 3")
	if set := mustRead(t, strings.Repeat("0.5,0\n0.5,1\n0.5,2\n", 8), found); set.Labels != nil {
		t.Errorf("a feature is read as labels: %q", set.Notes)
	}
}

func TestTextBecomesIndicators(t *testing.T) {
	training := mustRead(t, pets("coat,a,remark,owner_id,label", "{pet},{i}.5,seen on day {id},P{code},{code}")+"?,1,,P1,1\n", Options{})
	if want := []string{"coat=cat", "coat=dog", "coat=eel", "a"}; !slices.Equal(training.Columns, want) {
		t.Fatalf("the features are %q: %q", training.Columns, training.Notes)
	}
	wantSet(t, training.Subset([]int{1, 12}), 2, []float64{0, 1, 0, 1.5, 0, 0, 0, 1}, "1 1")
	want := []float64{0, 0, 1, 5, 0, 0, 0, 6}
	for _, later := range []string{"a,coat\n5,eel\n6,fox\n", "eel,5\nfox,6\n", "eel,5,fine,P1\nfox,6,ill,P2\n"} {
		set := mustRead(t, later, training.ReadOptions())
		wantSet(t, set, 2, want, "")
		wantNote(t, set, `unseen in training, such as "fox"`)
	}
	for _, name := range []string{"set.csv", "set.npz"} { // Write gives the indicators.
		path := filepath.Join(t.TempDir(), name)
		if err := Write(path, training); err != nil {
			t.Fatal(err)
		}
		if again, err := Read(t.Context(), path, training.ReadOptions()); err != nil || !mat.Equal(again.X, training.X) {
			t.Errorf("%s does not come back: %v", name, err)
		}
	}
}

func TestLIBSVMKeepsTheNumberingOfTraining(t *testing.T) {
	fromOne, fromZero := mustRead(t, "1 1:1 2:1\n", Options{}).ReadOptions(), mustRead(t, "1 0:1 1:1\n", Options{}).ReadOptions()
	set := mustRead(t, "1 0:9 1:1\n1 1:2\n1 1:3\n1 1:4 7:9\n", fromOne)
	wantSet(t, set, 4, []float64{1, 0, 2, 0, 3, 0, 4, 0}, "1 1 1 1")
	wantNote(t, set, "feature 0 is left out")
	wantNote(t, set, "not seen in training")
	few := mustRead(t, "1 2:1 5:2 9:3\n1 5:4 9:5\n", Options{MaxFeatures: 2})
	wantSet(t, few, 2, []float64{2, 3, 4, 5}, "1 1")
	wantSet(t, mustRead(t, "1 1:7 2:7 9:6\n", few.ReadOptions()), 1, []float64{0, 6}, "1")
	_, err := readContent(t, "1 0:1 1:1\n", fromOne)
	wantError(t, err, "add --zero-based to")
	_, err = readContent(t, "1 1:1 2:1\n", fromZero)
	wantError(t, err, "--zero-based=false")
}
