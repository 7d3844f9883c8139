package dataset

import (
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	cleanRows  = "1.5,2,cat\n-3,4.25,dog\n5,6,cat\n"
	cleanTable = "a,b,kind\n" + cleanRows
	bzip2Rows  = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x82\xd0\x95\x50\x00\x00\x06\x59\x80\x00\x10\x00\x07\x3f\x00\x2c\x80\x84\x00\x20\x00\x31\x4c\x00\x13\x42\x26\xd2\x06\x9e\x91\xea\x26\xf7\x25\xe4\x8c\x92\x24\x90\x23\x71\xd6\x7b\x24\x9b\xe2\xee\x48\xa7\x0a\x12\x10\x5a\x12\xaa\x00"
)

var cleanValues = []float64{1.5, 2, -3, 4.25, 5, 6}

func TestEverySpellingOfATableReadsAlike(t *testing.T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanTable) }
	encode := func(e encoding.Encoding) string { s, _ := e.NewEncoder().String(cleanTable); return s }
	for name, content := range map[string]string{
		"clean":              cleanTable,
		"no header":          cleanRows,
		"gzip":               gzipped(cleanTable),
		"bzip2":              bzip2Rows,
		"tabs":               replace(",", "\t"),
		"aligned":            replace(",", "  \t ", "\n", " \n  "),
		"bars":               replace(",", " | "),
		"decimal commas":     replace(",", ";", ".", ","),
		"spaces and commas":  replace(",", " ", ".", ","),
		"quoted decimals":    replace("1.5", `"1,5"`, "4.25", `"4,25"`),
		"all quoted":         `"` + strings.TrimSuffix(replace(",", `","`, "\n", "\"\n\""), `"`),
		"CR LF":              replace("\n", "\r\n"),
		"CR":                 replace("\n", "\r"),
		"no last line end":   strings.TrimSpace(cleanTable),
		"Ctrl-Z":             cleanTable + "\x1a",
		"UTF-8 mark":         "\ufeff" + cleanRows,
		"UTF-16":             encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 unmarked":    encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":             encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"code page in names": replace("a,b", "\xb5m,\xb0C"),
		"title":              "Survey of 2024\n\n" + cleanTable,
		"padded title":       "Survey,,\n,,\n" + cleanTable + ",,\n",
		"title, no header":   "Survey\n" + cleanRows,
		"units":              replace("kind\n", "kind\ncm,kg,\n"),
		"comments":           "# it's \"new\n% old\n" + replace("dog\n", "dog\n#7,8,cat\n"),
		"savetxt header":     "# " + cleanTable,
		"sep line":           "sep=;\n" + replace(",", ";"),
		"joined files":       replace("dog\n", "dog\n\ufeffa,b,kind\n"),
		"ends with a comma":  replace("\n", ",\n"),
		"rows end so":        "a,b,kind\n" + strings.ReplaceAll(cleanRows, "\n", ",\n"),
		"empty first column": "," + strings.TrimSuffix(replace("\n", "\n,"), ","),
		"pandas index":       ",a,b,kind\n0,1.5,2,cat\n1,-3,4.25,dog\n2,5,6,cat\n",
		"pandas twice":       ",Unnamed: 0,a,b,kind\n0,7,1.5,2,cat\n1,8,-3,4.25,dog\n2,9,5,6,cat\n",
		"pandas names":       "0,1,2\n" + cleanRows,
		"numbers as names":   "400,410,label\n" + cleanRows,
		"R row names":        "\"a\" \"b\" \"kind\"\n\"1\" 1.5 2 \"cat\"\n\"2\" -3 4.25 \"dog\"\n\"3\" 5 6 \"cat\"\n",
		"identifiers":        "Id,a,b,class,Notes\n11,1.5,2,cat,\n12,-3,4.25,dog,\"two\nlines\"\n13,5,6,cat,\n",
		"labels first":       "cat,1.5,2\ndog,-3,4.25\ncat,5,6\n",
		"exponents":          replace("1.5", "+15E-1", "-3", "−3", "4.25", "0.425D+01"),
		"ARFF":               "@relation pets\n@attribute a real\n@attribute b real\n@attribute kind {cat,dog,eel}\n@data\n" + cleanRows,
		"LIBSVM":             "cat 1:1.5 2:2 # first\ndog qid:3 2:4.25 1:-3\n\ncat 1:5 2:6\n",
		"LIBSVM from 0":      "cat 0:1.5 1:2\ndog 0:-3 1:4.25\ncat 0:5 1:6\n",
	} {
		t.Run(name, func(t *testing.T) { wantSet(t, mustRead(t, content, Options{}), 3, cleanValues, "cat dog cat") })
	}
}

func TestOptionsSettleATable(t *testing.T) {
	for name, test := range map[string]struct {
		content string
		options Options
		values  []float64
		labels  string
	}{
		"label by name":   {"a,B,c\n1,2,3\n4,5,6\n", Options{Label: "b"}, []float64{1, 3, 4, 6}, "2 5"},
		"label by number": {"1,2,3\n4,5,6\n", Options{Label: "2"}, []float64{1, 3, 4, 6}, "2 5"},
		"no labels":       {"1,2\n4,5\n", Options{Label: "none"}, []float64{1, 2, 4, 5}, ""},
		"one number":      {"1.0,5,6\n+1,7,8\n", Options{Label: "first"}, []float64{5, 6, 7, 8}, "1 1"},
		"thousands":       {"1.234;a\n5;b\n", Options{Decimal: ","}, []float64{1234, 5}, "a b"},
		"fraction":        {"1,234;a\n5;b\n", Options{Decimal: ","}, []float64{1.234, 5}, "a b"},
		"both marks":      {"1.234,5;a\n2.000;b\n", Options{}, []float64{1234.5, 2000}, "a b"},
		"code page":       {"1,\xea\xee\xf2\n2,b\n", Options{Encoding: "cp1251"}, []float64{1, 2}, "кот b"},
		"delimiter":       {"1:2:a\n3:4:b\n", Options{Delimiter: ":"}, []float64{1, 2, 3, 4}, "a b"},
		"header yes":      {"7,8\n1,2\n3,4\n", Options{Header: "yes", Label: "8"}, []float64{1, 3}, "2 4"},
		"header no":       {"0,1,2,3,4,5\n1,1,1,1,1,1\n", Options{Header: "no", Label: "first"}, []float64{1, 2, 3, 4, 5, 1, 1, 1, 1, 1}, "0 1"},
		"transpose":       {"a,1,2\nb,3,4\nlabel,u,v\n", Options{Transpose: true}, []float64{1, 3, 2, 4}, "u v"},
		"logical":         {"a,class\nTrue,FALSE\nFalse,TRUE\n", Options{}, []float64{1, 0}, "FALSE TRUE"},
		"label with #":    {"#1,0.5\nb,0.25\n", Options{}, []float64{0.5, 0.25}, "#1 b"},
		"escaped formula": {"0.5,'=1+1\n0.25,b\n", Options{}, []float64{0.5, 0.25}, "=1+1 b"},
		"long labels":     {"0.5,9007199254740993\n1,9007199254740992\n", Options{Label: "last"}, []float64{0.5, 1}, "9007199254740993 9007199254740992"},
		"one class":       {"0.5,1,A\n0.25,2,A\n", Options{}, []float64{0.5, 1, 0.25, 2}, "A A"},
		"7 and -1":        {"7 0.5 1.5\n-1 0.25 2.5\n", Options{}, []float64{0.5, 1.5, 0.25, 2.5}, "7 -1"},

		"model pads LIBSVM":   {"+1 1:5\n-1\n", Options{Features: 2}, []float64{5, 0, 0, 0}, "1 -1"},
		"model counts from 0": {"1 1:5\n2 1:6\n", Options{Features: 2, ZeroBased: true}, []float64{0, 5, 0, 6}, "1 2"},
		"model, no labels":    {"1,2\n3,4\n", Options{Features: 2, LabelColumn: "last"}, []float64{1, 2, 3, 4}, ""},
		"model, spare column": {"1,2,3\n4,5,6\n", Options{Features: 2, LabelColumn: "first"}, []float64{2, 3, 5, 6}, "1 4"},
		"model, empty labels": {"a,label\n1,\n2,?\n", Options{Features: 1}, []float64{1, 2}, ""},
		"model, by name":      {"B,kind,a\n2,7,1\n4,8,3\n", Options{Features: 2, Columns: []string{"a", "b"}}, []float64{1, 2, 3, 4}, "7 8"},
		"model, extra column": {"b,z,a,class\n2,0,1,7\n4,0,3,8\n", Options{Features: 2, Columns: []string{"a", "b"}}, []float64{1, 2, 3, 4}, "7 8"},
		"model, other names":  {"V1,V2\n1,2\n3,4\n", Options{Features: 2, Columns: []string{"a", "b"}}, []float64{1, 2, 3, 4}, ""},
	} {
		t.Run(name, func(t *testing.T) { wantSet(t, mustRead(t, test.content, test.options), 2, test.values, test.labels) })
	}
}

func TestBadTextIsRefusedByPlaceAndCause(t *testing.T) {
	with := func(content string) string { return strings.Replace(cleanTable, "4.25", content, 1) }
	const place = `data: line 3, column 2 ("b")`
	for name, test := range map[string]struct {
		content string
		options Options
		want    []string
	}{
		"NaN":              {with("NaN"), Options{}, []string{place, "--missing"}},
		"empty cell":       {with(""), Options{}, []string{place, "empty"}},
		"Inf":              {with("-inf"), Options{AllowMissing: true}, []string{place, "infinite"}},
		"overflow":         {with("1e999"), Options{}, []string{place, "infinite"}},
		"typo":             {with("4.2S"), Options{AllowMissing: true}, []string{place, "not a number"}},
		"hexadecimal":      {with("0x1p2"), Options{}, []string{place, "not a number"}},
		"long row":         {with("4,25") + cleanRows, Options{}, []string{"line 3 has 4 cells", "have 3"}},
		"short first row":  {"1.5,cat\n" + cleanRows, Options{}, []string{"line 1 has 2 cells"}},
		"typo in line 1":   {"1.S,2,eel\n" + cleanRows, Options{}, []string{"line 1, column 1", "--header"}},
		"short header":     {"a,b\n1.5,2.5,0\n3.5,1.5,1\n", Options{}, []string{"2 names", "3 cells"}},
		"unnamed label":    {"a,b\n1,2,0\n3,4,1\n", Options{}, []string{"2 names", "3 cells"}},
		"first row empty":  {"a,b,kind\n,,eel\n" + cleanRows, Options{}, []string{"line 2, column 1", "empty"}},
		"first row bad":    {"a,kind\nS,eel\n1,cat\n2,cat\n", Options{}, []string{"line 2, column 1", "not a number"}},
		"open quote":       {with(`"4`), Options{}, []string{"line 3", "quote"}},
		"NUL":              {with("4\x00"), Options{}, []string{"line 3", "NUL"}},
		"missing label":    {cleanTable + "7,8,\n", Options{AllowMissing: true}, []string{"line 5, column 3", "label is missing"}},
		"NA label":         {"a,class\n1,1\n2,NA\n", Options{}, []string{"line 3, column 2", "label is missing"}},
		"totals":           {cleanTable + "3.5,12.25,Total\n", Options{}, []string{"line 5", "summary"}},
		"totals as an id":  {"id,a,class\nA,1,0\nB,2,1\nTotal,3,1\n", Options{}, []string{"line 4", "summary"}},
		"header only":      {"a,b,kind\n", Options{}, []string{"no rows"}},
		"empty":            {"\n", Options{}, []string{"empty"}},
		"labels only":      {"1\n2\n", Options{Label: "first"}, []string{"no column of features"}},
		"either end":       {"0,0.5,1\n1,0.25,1\n0,0.75,0\n", Options{}, []string{"--label"}},
		"neither end":      {"0.5,1.5\n2.5,3.5\n", Options{}, []string{"--label"}},
		"percentages":      {"5%,1.5,0\n5%,2.5,1\n7%,3.5,0\n", Options{}, []string{"--label", "5%"}},
		"units":            {"5 cm,1.5,a\n6 cm,2.5,b\n7 cm,3.5,a\n", Options{}, []string{"5 cm"}},
		"unknown label":    {cleanTable, Options{Label: "sort"}, []string{"sort", "a, b, kind"}},
		"doubtful mark":    {"1,234;a\n5;b\n", Options{}, []string{"line 1", "--decimal"}},
		"mixed marks":      {"1,5;a\n2.5;b\n", Options{}, []string{"line 2, column 1", "decimal mark"}},
		"code page":        {"1,a\n2,\xe9\n", Options{}, []string{"line 2", "--encoding"}},
		"unknown encoding": {cleanTable, Options{Encoding: "klingon"}, []string{"--encoding"}},
		"wrong width":      {cleanRows, Options{Features: 7}, []string{"2 features", "expects 7"}},
		"label is no help": {cleanRows, Options{Features: 3}, []string{"2 features", "expects 3"}},
		"transposed":       {"1.5,2,3,4,5\n6.5,7,8,9,1\n", Options{Features: 2}, []string{"5 features", "--transpose"}},
		"lacks a column":   {cleanTable, Options{Features: 2, Columns: []string{"a", "c"}}, []string{`lacks "c"`}},
		"wrong shape":      {cleanTable, Options{Width: 2, Height: 2}, []string{"2 features", "2x2"}},
		"LIBSVM too wide":  {"1 3:1\n", Options{Features: 2}, []string{"3 features", "expects 2"}},
		"LIBSVM NaN":       {"1 1:1\n2 4:nan\n", Options{}, []string{"line 2", "feature 4", "--missing"}},
		"LIBSVM twice":     {"1 1:1 1:2\n", Options{}, []string{"line 1", "twice"}},
		"LIBSVM two tags":  {"1,2 1:1\n", Options{}, []string{"several labels"}},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := readContent(t, test.content, test.options)
			wantError(t, err, test.want...)
		})
	}
}

func TestMissingValuesBecomeNaN(t *testing.T) {
	set := mustRead(t, "a,b,kind\n,2,cat\nNA,?,dog\n5,nan,cat\n", Options{AllowMissing: true})
	want := []float64{math.NaN(), 2, math.NaN(), math.NaN(), 5, math.NaN()}
	if got := set.X.RawMatrix().Data; slices.Compare(got, want) != 0 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLabelFiles(t *testing.T) {
	for name, content := range map[string]string{
		"lines": "1\n0\n1\n", "header": "digit\n1.0\n0\n+1\n", "one line": "1 0 1", "pandas": ",0\n0,1\n1,0\n2,1\n",
		"one-hot": "0,1\n1,0\n0,1\n", "IDX": gzipped("\x00\x00\x08\x01\x00\x00\x00\x03\x01\x00\x01"),
	} {
		t.Run(name, func(t *testing.T) {
			options := Options{LabelsFile: save(t, t.TempDir(), "labels", content)}
			wantSet(t, mustRead(t, "1.5 2\n-3 4.25\n5 6\n", options), 3, cleanValues, "1 0 1")
			_, err := readContent(t, strings.Repeat("1 2\n", 5), options)
			wantError(t, err, "5 samples", "labels")
			_, err = readContent(t, strings.Repeat("1 2 3\n", 5), options)
			wantError(t, err, "--transpose")
		})
	}
}
