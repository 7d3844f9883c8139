package dataset

import (
	"fmt"
	"strings"
	"testing"
)

// twelveRows repeats a format, which is given the row's number from 1 and its class, below a header.
func twelveRows(header, format string) string {
	content := header + "\n"
	for i := 1; i <= 12; i++ {
		content += fmt.Sprintf(format, i, []string{"x", "y"}[i%2]) + "\n"
	}
	return content
}

func TestEverySpellingOfAListIsItsFeatures(t *testing.T) {
	var want []float64
	for i := range 12 {
		want = append(want, float64(i+1), -0.5, 2, 0.001)
	}
	for _, list := range []string{
		`"[%d, -0.5, 2, 1e-3]"`, `[ %d.  -0.5  2.   0.001]`, "\"[%d. -0.5\n 2. 0.001]\"",
		`"(%d, -0.5, 2, 0.001)"`, `"{%d,-0.5,2,0.001}"`,
		`"[[%d, -0.5], [2, 0.001]]"`, `"array([%d, -0.5, 2, 0.001], dtype=float32)"`, `"c(%d, -0.5, 2, 0.001)"`,
		`"[np.float32(%d), np.float32(-0.5), np.float32(2), np.float32(0.001)]"`,
		`%d -0.5 2 0.001`, `%d;-0.5;2;0.001`, `"%d,-0.5,2,0.001"`,
	} {
		t.Run(list, func(t *testing.T) {
			content := twelveRows("emb,label", list+",%s")
			set := mustRead(t, content, Options{})
			wantStrings(t, set.Columns, "emb[0]|emb[1]|emb[2]|emb[3]")
			wantSet(t, set, 12, want, strings.Repeat("y x ", 6))
			wantSet(t, mustRead(t, content, savedOptions(t, set)), 12, want, strings.Repeat("y x ", 6))
		})
	}
}

func TestListsStandAmongOtherColumns(t *testing.T) {
	set := mustRead(t, "id\tu\ta\tv\tlabel\nr1\t[1,2]\t3\t[4]\tx\nr2\t[5,6]\t7\t[8]\ty\n", Options{})
	wantSet(t, set, 2, []float64{1, 2, 3, 4, 5, 6, 7, 8}, "x y")
	wantSet(t, mustRead(t, "v\ta\tu\n[4]\t3\t[1,2]\n[8]\t7\t[5,6]\n", savedOptions(t, set)), 2, set.X.RawMatrix().Data, "")
	_, err := readContent(t, "v\ta\tu\n[4]\t3\t[1,2,3]\n", savedOptions(t, set))
	wantError(t, err, "has 3 numbers, but the model's have 2")
	wantSet(t, mustRead(t, "emb\n[1 2]\n[3 4]\n", Options{}), 2, []float64{1, 2, 3, 4}, "")
}

func TestBadListsAreRefusedByPlace(t *testing.T) {
	for list, want := range map[string]string{
		"[1 2]": "has 2 numbers", "[1 ... 3]": "cut short", "[1 two 3]": `"two"`, "[1 inf 3]": "number 2 of the list",
		"[1 nan 3]": "--missing", "": "--missing",
	} {
		_, err := readContent(t, twelveRows("emb,label", "[%d 2 3],%s")+list+",x\n", Options{})
		wantError(t, err, `line 14, column 1 ("emb")`, want)
	}
}

func TestAnEarlierModelGoesOnSkippingLists(t *testing.T) {
	earlier := Options{Features: 1, LabelColumn: "last", Layout: Layout{layoutRecord{Width: 3, Columns: []knownColumn{
		{Number: 1, Role: roleName, Holds: "text"}, {Number: 3, Role: roleLabel, Holds: "text"},
	}}}}
	wantSet(t, mustRead(t, "[1 2],0.5,x\n[3 4],1.5,y\n[5 6],2.5,x\n", earlier), 3, []float64{0.5, 1.5, 2.5}, "x y x")
}

func TestAmountsAreNoIdentifiers(t *testing.T) {
	table := func(format string) string { return twelveRows("a,b,label", "0.5,"+format+",%s") }
	for _, amount := range []string{"USD %d.50", "USD %d", "$%d", "R$ %d", "Rs. %d", "%dk", "(%d.50)", "%d.2±0.3", "%dkg"} {
		_, err := readContent(t, table(amount), Options{})
		wantError(t, err, `column 2 ("b")`, "is not a number")
	}
	for _, identifier := range []string{"S%d", "plot %d", "img_%d.png", "2024-01-%02d", "%02d.01.2024", "10.0.0.%d"} {
		if set := mustRead(t, table(identifier), Options{}); set.Names[0] != fmt.Sprintf(identifier, 1) {
			t.Errorf("the names are %q", set.Names)
		}
	}
}

func TestTheHeaderOfPandasOverIntegers(t *testing.T) {
	set := mustRead(t, twelveRows("0,1,2,3", "%d,7,5,%[1]d"), Options{Label: "last", Ignore: []string{"1"}})
	if len(set.Labels) != 12 {
		t.Errorf("the labels are %q", set.Labels)
	}
	// Where samples look the same, the line is one of them.
	wantNote(t, mustRead(t, strings.Repeat("0,1,2\n1,0,1\n", 6), Options{Label: "last"}), "--header yes")
}
