package dataset

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"gonum.org/v1/gonum/floats"
)

// parquetFolder has the files of test/golden/parquet.py.
const parquetFolder = "../test/testdata/formats/"

func TestParquetOfPyarrow(t *testing.T) {
	const names = "none snappy gzip brotli zstd lz4 pages deltas old_lists fixed nested struct types unread pandas"
	for name := range strings.FieldsSeq(names) {
		t.Run(name, func(t *testing.T) {
			set := mustReadPath(t, parquetFolder+"same_"+name+".parquet", Options{})
			wantSet(t, set, 4, floats.Span(make([]float64, 24), 0, 23), "cat héron cat héron")
			switch name {
			case "struct":
				wantStrings(t, set.Columns, "a|s.b|s.rest[0]|s.rest[1]|s.rest[2]|s.rest[3]")
			case "pandas":
				wantStrings(t, set.Names, "40|10|30|20")
			case "unread":
				wantNote(t, set, `column 1 ("bytes"), which holds binary data`)
			}
		})
	}
}

func TestParquetKeepsLongIntegersAndDates(t *testing.T) {
	set := mustReadPath(t, parquetFolder+"spelled.parquet", Options{Group: "day"})
	wantSet(t, set, 4, []float64{-1.25, 0, 2.5, -300}, "cat héron cat héron")
	wantStrings(t, set.Groups, "1969-12-31|1969-12-31|2024-02-29|2024-02-29")
	if !slices.Contains(set.Names, "1152921504606846979") {
		t.Errorf("the identifiers are %q", set.Names)
	}
}

func TestParquetWithGaps(t *testing.T) {
	_, err := Read(t.Context(), parquetFolder+"gaps.parquet", Options{})
	wantError(t, err, `row 3, column 2 ("emb")`, "--missing")
	set := mustReadPath(t, parquetFolder+"gaps.parquet", Options{AllowMissing: true})
	if got := fmt.Sprint(set.X.RawMatrix().Data); got != "[1.5 1 2 1 NaN NaN 4 0 3 NaN NaN NaN 4 7 8 1]" {
		t.Errorf("the values are %s", got)
	}
	_, err = Read(t.Context(), parquetFolder+"ragged.parquet", Options{})
	wantError(t, err, "row 3", "has 1 numbers, but those above have 2")
}

func TestAModelReadsTheSameListsFromParquetAndText(t *testing.T) {
	options := savedOptions(t, mustReadPath(t, parquetFolder+"same_none.parquet", Options{}))
	set := mustRead(t, "emb\n\"[1, 2, 3, 4, 5, 6]\"\n", options)
	wantSet(t, set, 1, []float64{1, 2, 3, 4, 5, 6}, "")
}

func TestParquetThatIsCutShortIsRefused(t *testing.T) {
	content, err := os.ReadFile(filepath.Join(parquetFolder, "same_snappy.parquet"))
	if err != nil {
		t.Fatal(err)
	}
	for _, size := range []int{5, len(content) / 2, len(content) - 1} {
		_, err := readContent(t, string(content[:size]), Options{})
		wantError(t, err, "cut short or damaged")
	}
}

func TestParquetThatExpandsOutOfProportionIsRefused(t *testing.T) {
	type row struct {
		Text  string `parquet:"text,dict,zstd"`
		Value float64
	}
	rows := slices.Repeat([]row{{Text: strings.Repeat("a", 1<<16)}}, 6000)
	var file bytes.Buffer
	if err := parquet.Write(&file, rows, parquet.SkipPageBounds("text")); err != nil {
		t.Fatal(err)
	}
	_, err := readContent(t, file.String(), Options{})
	wantError(t, err, "decompression bomb")
}

// A zero in place of a bit width makes the indices behind it read as a run of a billion values.
func TestAParquetRunMustFitItsPage(t *testing.T) {
	content, err := os.ReadFile(filepath.Join(parquetFolder, "same_none.parquet"))
	if err != nil {
		t.Fatal(err)
	}
	const indices = "\x05\x07\x20\x88\x41" // 5 bits each, 3 groups of eight, and then 0, 1, 2 and so on.
	_, err = readContent(t, strings.Replace(string(content), indices, "\x00"+indices[1:], 1), Options{})
	wantError(t, err, `column "emb"`, "more values than it claims")
}
