package dataset

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/itdl-go/itdl/internal/linalg"
)

// fuzzOptions are the ways in which each input is read.
var fuzzOptions = []Options{
	{}, {Label: "last"}, {Label: "none", Transpose: true}, {Width: 2, Height: 1},
	{Features: 2, Columns: []string{"a", "b"}, LabelColumn: "first"},
	{Group: "1", Ignore: []string{"last"}},
	{Features: 2, LabelColumn: "last", Layout: Layout{layoutRecord{Width: 3, Columns: []knownColumn{
		{Number: 1, Role: roleName, Holds: "integers"}, {Number: 2, Role: roleLevels, Levels: []string{"a", "b"}}, {Number: 3, Role: roleLabel, Holds: "text"},
	}}}},
	{Features: 1, Layout: Layout{layoutRecord{Width: 2, Columns: []knownColumn{{Number: 1, Role: roleIgnore, Holds: "integers"}}, LIBSVM: true}}},
	{Header: "yes", Decimal: ",", Delimiter: ";", Encoding: "shift_jis"},
}

// fuzz runs a parser, and all that follows it, on its seeds and the golden files that match pattern.
// Whatever the input, Read must fail or keep its promises.
func fuzz(f *testing.F, pattern string, seeds ...string) {
	paths, _ := filepath.Glob(filepath.Join("../test/testdata/formats", pattern))
	for _, path := range paths {
		if content, err := os.ReadFile(path); err == nil && len(content) < 2048 {
			seeds = append(seeds, string(content))
		}
	}
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(keepsPromises)
}

func keepsPromises(t *testing.T, content []byte) {
	for _, options := range fuzzOptions {
		set, err := Decode(t.Context(), "data", content, options)
		if err != nil {
			continue
		}
		if _, err := linalg.Checked("X", set.X); err != nil {
			t.Fatal(err)
		}
		rows, columns := set.X.Dims()
		if set.Labels != nil && len(set.Labels) != rows || set.Columns != nil && len(set.Columns) != columns ||
			set.Width*set.Height != 0 && set.Width*set.Height != columns || slices.Contains(set.Labels, "") {
			t.Fatalf("options %+v give %d×%d with %+v", options, rows, columns, set)
		}
	}
}

func FuzzDelimited(f *testing.F) {
	fuzz(f, "", cleanTable, pets("400,410,id,k", "{i},'{pet}',{id},{code}"), "Title\r\n;a;b\r\n0;1,5;\"x\"\"\ny\"\r\n1;2.000,5;z", "# a b label\n1 2 0\n3 4 1\n", "\xff\xfe1\x00,\x00a\x00", "id,a,\n1,2,\n#3,4,\n")
}

func FuzzLIBSVM(f *testing.F) { fuzz(f, "", "+1 1:0.5 3:2 # c\n-1 qid:1 0:1\n") }

func FuzzNPY(f *testing.F) {
	fuzz(f, "*.npy", npyFile(">i2", "1, 1, 1, 3", "abcdef"), npyFile("<U1", "1,", "a\x00\x00\x00"))
}

func FuzzNPZ(f *testing.F) { fuzz(f, "*.npz") }

func FuzzIDX(f *testing.F) {
	fuzz(f, "", "\x00\x00\x08\x03\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00\x02ab")
}

func FuzzMAT(f *testing.F) { fuzz(f, "*.mat", matFile(2, 2, "abcd")) }

func FuzzNetpbm(f *testing.F) {
	fuzz(f, "*.p[gp]m", "P1 2 1 01", "P2 1 1 #c\n9 3", "P3 1 1 9 1 2 3", "P4 9 1 ab")
}

func FuzzCompressed(f *testing.F) { fuzz(f, "", gzipped(cleanTable), bzip2Rows) }

func FuzzLabels(f *testing.F) {
	seeds := []string{
		"label\n1\n2\n", "a.pgm,cat\nb.pgm,dog\n", "0 1\n1 0\n", ",file,x,y\n0,b,1,0\n1,a,0,1\n", "id;kind\n7;a\n8;b\n",
	}
	for _, seed := range seeds {
		f.Add(seed)
	}
	root := f.TempDir()
	save(f, root, "images/a.pgm", pgm("\x01"))
	save(f, root, "images/b.pgm", pgm("\x02"))
	save(f, root, "table", "id,a,b\n8,1.5,2\n7,3.5,4\n")
	f.Fuzz(func(t *testing.T, content string) {
		options := Options{LabelsFile: save(t, t.TempDir(), "labels", content)}
		for _, data := range []string{"images", "table"} {
			set, err := Read(t.Context(), filepath.Join(root, data), options)
			if err == nil && set.Labels != nil && len(set.Labels) != set.X.RawMatrix().Rows {
				t.Fatalf("%d samples got the labels %q", set.X.RawMatrix().Rows, set.Labels)
			}
		}
	})
}

func FuzzARFF(f *testing.F) {
	fuzz(f, "", "@relation r\n@attribute a real\n@attribute 'b' {x,'y z'}\n@attribute c {0,1}\n@data\n1,x,0\n{0 2,1 'y z'}\n")
}

func FuzzLists(f *testing.F) {
	fuzz(f, "", "a,label\n\"[1, 2]\",x\n\"array([3., 4.])\",y\n", "a,label\n0.5 1.5 2,x\n1.5 2 3,y\n", "[1;2]\t0\n[3;nan]\t1\n")
}

func FuzzParquet(f *testing.F) { fuzz(f, "*.parquet") }

func FuzzWorkbook(f *testing.F) {
	content, err := os.ReadFile("../test/testdata/formats/one_table.xlsx")
	if err != nil {
		f.Fatal(err)
	}
	fuzz(f, "", string(content))
}

// FuzzSheet changes a workbook's XML, which the archive's checksums keep FuzzWorkbook from doing.
func FuzzSheet(f *testing.F) {
	f.Add(sheetXML("a b label", "1 2 x", "3 _ y")+merges("B2:B3"), `<table ref="A1:C3" totalsRowCount="1"/>`, "d-mmm")
	f.Add(sheetXML("a label", "1@1 x", "2@1 y", "=SUM(A2:A3) all"), "", "0.0")
	f.Fuzz(func(t *testing.T, sheet, table, format string) {
		keepsPromises(t, []byte(book{sheet: sheet, table: table, format: format}.file()))
	})
}
