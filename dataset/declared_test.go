package dataset

import "testing"

func arffFile(classes, rows string) string {
	return "@relation r\n@attribute a numeric\n@attribute b real\n@attribute kind " + classes + "\n@data\n" + rows
}

func TestARFFHasTheTokensOfWeka(t *testing.T) {
	for name, file := range map[string]string{
		"spaces":             arffFile("{x y}", "1 2 x\n3\t4 , y\n5,,6,x\n"),
		"comments":           arffFile("{x,y}% {z}", "1,2,x%first\n3,4,y\t% it's\n5,6,x\n"),
		"quotes and escapes": arffFile(`{'x',"\171"}`, "'1',2,\"x\"\n3,4,y\n5,6,'x'\n"),
		"sparse":             arffFile("{x,y}", "{0 1, 1 2}\n{0 3,1 4,2 y}\n{ 0 5 1 6 }, {1}\n"),
	} {
		t.Run(name, func(t *testing.T) {
			wantSet(t, mustRead(t, file, Options{}), 3, []float64{1, 2, 3, 4, 5, 6}, "x y x")
		})
	}
	unquoted := mustRead(t, arffFile("{very low,50%}", "1,2,very low\n3,4,50%\n"), Options{})
	wantStrings(t, unquoted.Labels, "very low|50%")
}

func TestARFFClassesAreAsDeclared(t *testing.T) {
	for _, classes := range [][2]string{{"1.1", "1.10"}, {"high", "average"}, {"1", "NaN"}, {"0", "NA"}} {
		a, b := classes[0], classes[1]
		file := arffFile("{"+a+","+b+"}", "1,2,"+a+"\n3,4,"+a+"\n5,6,"+b+"\n")
		set := mustRead(t, file, Options{})
		for _, read := range []*Set{set, mustRead(t, file, savedOptions(t, set))} {
			wantSet(t, read, 3, []float64{1, 2, 3, 4, 5, 6}, a+" "+a+" "+b)
			if names, _ := read.Classes(); len(names) != 2 {
				t.Errorf("%q are the classes %q", classes, names)
			}
		}
	}
}

func TestARFFRowsWithoutAClass(t *testing.T) {
	file := arffFile("{x,y}", "1,2,x\n3,4,?\n5,6,y\n")
	set := mustRead(t, file, Options{AllowMissing: true})
	wantSet(t, set, 2, []float64{1, 2, 5, 6}, "x y")
	wantNote(t, set, "left out rows that have no label: 1")
	wantSet(t, mustRead(t, file, Options{UnlabeledAs: new("?")}).Unlabeled, 1, []float64{3, 4}, "")
	predicting := savedOptions(t, set)
	predicting.EveryRow = true
	wantSet(t, mustRead(t, file, predicting), 3, []float64{1, 2, 3, 4, 5, 6}, "")
}
