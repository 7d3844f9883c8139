package dataset

import (
	"fmt"
	"testing"
)

func TestEveryRowIsAnsweredInOrder(t *testing.T) {
	const named, plain = "id,h,g,label\nr1,1.5,2,a\nr2,3.5,4,b\n", "h,g,label\n1.5,2,a\n3.5,4,b\n"
	for name, test := range map[string]struct{ training, rows, want string }{
		"marked ids":      {named, "id,h,g\n#101,1,2\n%102,3,4\n104,5,6\n", "[1 2 3 4 5 6]"},
		"one marked id":   {named, "id,h,g\n#101,1,2\n", "[1 2]"},
		"no header":       {named, "#101,1,2\nr2,3,4\n#103,5,6\n", "[1 2 3 4 5 6]"},
		"true comments":   {named, "# made today, by hand, twice\nid,h,g\n#101,1,2\n#see above\nr2,3,4\n", "[1 2 3 4]"},
		"commented out":   {plain, "h,g\n1,2\n#9,9\n3,4\n", "[1 2 3 4]"},
		"a row of gaps":   {plain, "h,g\n1,2\n,\n3,4\n", "[1 2 NaN NaN 3 4]"},
		"gaps at the end": {plain, "h\tg\n\t\n1\t2\n\n3\t4\n\t\n\n", "[NaN NaN 1 2 3 4 NaN NaN]"},
		"only an id":      {named, "r1,,\nr2,3,4\nr3,5,6\nr4,7,8\n", "[NaN NaN 3 4 5 6 7 8]"},
		"one column":      {"h,label\n1.5,a\n3.5,b\n", "h\n1\n\"\"\n2\n\n3\n", "[1 NaN 2 NaN 3]"},
		"a sheet":         {plain, book{sheet: sheetXML("h g", "1 2", "", "3 4")}.file(), "[1 2 NaN NaN 3 4]"},
	} {
		t.Run(name, func(t *testing.T) {
			options := toPredict(t, mustRead(t, test.training, Options{}))
			options.AllowMissing = true
			if got := fmt.Sprint(mustRead(t, test.rows, options).X.RawMatrix().Data); got != test.want {
				t.Errorf("got %s, want %s", got, test.want)
			}
		})
	}

	strict := toPredict(t, mustRead(t, plain, Options{}))
	_, err := readContent(t, "h,g\n1,2\n,\n3,4\n", strict)
	wantError(t, err, "line 3", "--missing")
	wantNote(t, mustRead(t, "h,g\n1,2\n3,4\n,\n,\n", strict), "empty rows below the table: 2")
}

func TestEveryImageIsAnswered(t *testing.T) {
	root := imageFolder(t, map[string]string{"a/1.pgm": pgm("\x01"), "b/1.pgm": pgm("\x02"), "c.pgm": pgm("\x03")})
	training := mustReadPath(t, root, Options{})
	wantStrings(t, training.Names, "a/1.pgm|b/1.pgm")
	wantStrings(t, mustReadPath(t, root, toPredict(t, training)).Names, "a/1.pgm|b/1.pgm|c.pgm")
}
