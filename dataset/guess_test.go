package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestOneLineDoesNotChooseTheFormat(t *testing.T) {
	for name, test := range map[string]struct{ content, classes string }{
		"a time in a remark":  {strings.Replace(pets("a,b,c,d,label,comments", "{x},{pet},"), "dog,", "dog,redo 14:30", 1), "cat dog eel"},
		"a time on each line": {pets("", "{x},{pet},2024-05-{i} 14:30"), "cat dog eel"},
		"commented rows":      {strings.Replace(pets("kind,a,b,c,d", "{pet},{x}"), "\ndog", "\n#cat,1,2,3,4\ndog", 2), "cat dog eel"},
		"commented ids":       {strings.Replace(pets("id,a,b,c,d,kind", "K{id},{x},{pet}"), "\nK5", "\n#K99,1,2,3,4,cat\nK5", 1), "cat dog eel"},
		"single quotes":       {pets("'a','b','c','d','class'", "{x},'-{code}'"), "0 -1 -2"},
		"uneven wavelengths":  {pets("850,450,500,560,crop", "{x},{pet}"), "cat dog eel"},
		"over numeric labels": {pets("450,500,550,850,crop", "{x},{code}"), "0 1 2"},
		"free text":           {pets("a,b,c,d,kind,story", "{x},{pet},fed at {id} sharp"), "cat dog eel"},
		"a padded gzip file":  {gzipped(pets("", "{x},{pet}")[:40]) + "\x00" + gzipped(pets("", "{x},{pet}")[40:]) + strings.Repeat("\x00", 500), "cat dog eel"},
	} {
		t.Run(name, func(t *testing.T) {
			wantPets(t, mustRead(t, test.content, Options{}), test.classes)
		})
	}
	wantSet(t, mustRead(t, "P5 1 1 9 1\nP2 3 4 5 6\n", Options{}), 2, []float64{1, 1, 9, 1, 3, 4, 5, 6}, "P5 P2")
}

func TestWhichColumnHasTheLabels(t *testing.T) {
	for content, want := range map[string]string{
		pets("sex,a,disease", "{pet},{i}.5,{code}"):                            "say --label 1 or --label 3",
		pets("", "{pet},{i}.5,x{code}"):                                        "say --label 1 or --label 3",
		pets("", "{pet},{i}.5,x{code},{code}"):                                 "labels from column 4",
		pets("", "{i}.5,{pet},x{code}"):                                        "labels from column 3",
		pets("", "{code},{pet},{i}.5"):                                         "say --label 1 or --label 2",
		pets("sex,outcome,a", "{pet},{code},{i}.5"):                            "labels from column 2",
		pets("coat,size,class", "{pet},x{code},y{code}"):                       "labels from column 3",
		pets("a,weight,label", "{i}.5,{id} kg,{code}"):                         `"0 kg" is not a number`,
		"@relation r\n@attribute category {a}\n@attribute n {0,1}\n@data\na,1": "labels from column 2",
	} {
		if set, err := readContent(t, content, Options{}); err != nil {
			wantError(t, err, want)
		} else {
			wantNote(t, set, want)
		}
	}
}

func TestDoubtsAreAnnounced(t *testing.T) {
	var sorted string
	for i := range 24 {
		sorted += fmt.Sprintf("%d,0.%d,%d\n", 1000+i*i, i*7%10+1, i/12)
	}
	for content, want := range map[string]string{
		sorted:                                                 "--ignore 1",
		"a,label\n1,1.1\n2,1.10\n":                             `"1.1" and "1.10" are read as one class`,
		"1.1 1:1\n1.10 1:2\n":                                  "one class",
		"#f00,1\n#0f0,2\nblue,3\nblue,4\n":                     "are read as samples: 2",
		pets("6.5,-1,4,0.25,fox", "{x},cat"):                   "--header yes",
		pets("450,500,550,850,crop", "{x},{pet}"):              "--header no",
		pets("a,species,label", "0.5,{pet},{code}"):            "gives the classes away",
		pets("a,coat,label", "0.5,{pet},{code}") + "1,Cat,0\n": `"Cat" and "cat" look alike, but are separate levels`,
	} {
		wantNote(t, mustRead(t, content, Options{}), want)
	}
}

func TestARFF(t *testing.T) {
	const header = "% pets\n@RELATION 'my pets'\n@attribute 'coat type' {short, 'long, soft', 3}\n@attribute\tmass REAL % kg\n@attribute who string\n@attribute sold{0,1}\n@data\n"
	for _, rows := range []string{"short,0,Al,0\n% gone\n'long, soft', 2.5, 'O\\'Neil', 1 % late\n", "{2 Al}\n{0 'long, soft',1 2.5, 2 \"Bo\",3 1}\n"} {
		set := mustRead(t, header+rows, Options{})
		if wantSet(t, set, 2, []float64{1, 0, 0, 0, 0, 1, 0, 2.5}, "0 1"); set.Columns[1] != "coat type=long, soft" {
			t.Errorf("the features are %q", set.Columns)
		}
	}
	for rows, want := range map[string]string{
		"curly,1,Al,0": `line 8, column 1 ("coat type"): "curly" is not one of`, "3,1,0": "line 8: it has 3 values", "{4 1}": "index",
		"{1 2": "closing brace", "3,1,Al,0,{2}": "weight", "3,?,Al,0": "--missing", "": "without rows",
	} {
		_, err := readContent(t, header+rows, Options{})
		wantError(t, err, want)
	}
}

func TestGenesAsRows(t *testing.T) {
	const genes = "TP53\t1.5\t-3\t5\nMYC\t2\t4.25\t6\n"
	labels := save(t, t.TempDir(), "meta", "sample,batch,state\nS3,1,cat\nS9,1,eel\nS1,2,cat\nS2,2,dog\n")
	options := Options{Transpose: true, LabelsFile: labels, Label: "state"}
	for _, start := range []string{"gene\t", "ID_REF\t", "\t", "", "!Series_title\t\"x\"\nAn experiment\nprobe_id\t"} {
		set := mustRead(t, start+"S1\tS2\tS3\n"+genes, options)
		if wantSet(t, set, 3, cleanValues, "cat dog cat"); !slices.Equal(set.Names, []string{"S1", "S2", "S3"}) {
			t.Errorf("after %q the names are %q", start, set.Names)
		}
	}
	_, err := readContent(t, "gene\tS1\tS2\tS4\n"+genes, options)
	wantError(t, err, `no line for "S4"`)
}

func TestMeasurementsAreNoClasses(t *testing.T) {
	for name, test := range map[string]struct {
		label        func(i int) any
		isContinuous bool
	}{
		"fractions":         {func(i int) any { return float64(i%150) / 10 }, true},
		"prices":            {func(i int) any { return 7 * (i % 500) }, true},
		"ratings":           {func(i int) any { return float64(i%10) / 2 }, false},
		"many classes":      {func(i int) any { return i % 500 }, false},
		"subjects' numbers": {func(i int) any { return 7 * (i % 300) }, false},
	} {
		set := &Set{}
		for i := range 600 {
			set.Labels = append(set.Labels, fmt.Sprint(test.label(i)))
		}
		if err := set.CheckClasses(); (err != nil) != test.isContinuous {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAModelOfSpectraTakesEveryPixel(t *testing.T) {
	if set := mustRead(t, npyFile("|u1", "2, 2, 3", strings.Repeat("a", 12)), Options{Features: 3}); set.Names[2] != "row 2 column 1" {
		t.Errorf("the pixels are %q", set.Names)
	}
}

func TestSummariesAgreeWithAPlainTally(t *testing.T) {
	for _, values := range [][]float64{{3, -1, 3, 0, 3, 1}, {900, 2, 2}, {7}} {
		got, want := summarize(len(values), func(i int) float64 { return values[i] }), tally(values)
		if got.distinct != want.distinct || got.largest != want.largest || got.filled != want.filled {
			t.Errorf("%v: got %+v, want %+v", values, got, want)
		}
	}
}
