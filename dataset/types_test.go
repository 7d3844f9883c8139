package dataset

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
)

func parquetOf[Row any](t *testing.T, rows []Row, options ...parquet.WriterOption) string {
	t.Helper()
	var file strings.Builder
	if err := parquet.Write(&file, rows, options...); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestDeclaredTextIsNoNumber(t *testing.T) {
	type row struct {
		X     float64 `parquet:"x"`
		Code  string  `parquet:"code"`
		Label string  `parquet:"label"`
	}
	for name, content := range map[string]string{
		"Parquet":  parquetOf(t, []row{{1.5, "1.1", "01"}, {2.5, "1.10", "1"}, {3.5, "1.1", "01"}, {4.5, "1.10", "1"}}),
		"workbook": book{sheet: sheetXML("x code label", "1.5 '1.1 '01", "2.5 '1.10 '1", "3.5 '1.1 '01", "4.5 '1.10 '1")}.file(),
	} {
		t.Run(name, func(t *testing.T) {
			set := mustRead(t, content, Options{})
			wantSet(t, set, 4, []float64{1.5, 1, 0, 2.5, 0, 1, 3.5, 1, 0, 4.5, 0, 1}, "01 1 01 1")
			wantSet(t, mustRead(t, "x,code,label\n9.5,1.10,01\n", savedOptions(t, set)), 1, []float64{9.5, 0, 1}, "01")
			wantStrings(t, mustRead(t, content, Options{Group: "code"}).Groups, "1.1|1.10|1.1|1.10")

			path := filepath.Join(t.TempDir(), "again.npz")
			if err := Write(path, set); err != nil {
				t.Fatal(err)
			}
			wantStrings(t, mustReadPath(t, path, Options{}).Labels, "01|1|01|1")
		})
	}
}

func TestASheetOfOnlyTextDeclaresNothing(t *testing.T) {
	content := book{sheet: sheetXML("a b label", "'1 '2 x", "'1 '4 y")}.file()
	wantSet(t, mustRead(t, content, Options{}), 2, []float64{1, 2, 1, 4}, "x y")
}

func TestDeclaredTimesAreDays(t *testing.T) {
	type row struct {
		When  time.Time `parquet:"when,timestamp(microsecond)"`
		Label string    `parquet:"label"`
	}
	noon := time.Date(1970, 1, 11, 12, 0, 0, 0, time.UTC)
	later := noon.AddDate(0, 0, 1)
	const attributes = "@relation r\n@attribute when date %s\n@attribute label {x,y}\n@data\n%s,x\n%[2]s,y\n%s,x\n"
	sheet := sheetXML("when label", "25579.5@1 x", "25579.5@1 y", "25580.5@1 x")
	for name, content := range map[string]string{
		"Parquet":          parquetOf(t, []row{{noon, "x"}, {noon, "y"}, {later, "x"}}),
		"workbook":         book{sheet: sheet, format: "dd/mm/yy"}.file(),
		"ARFF":             fmt.Sprintf(attributes, "", "1970-01-11T12:00:00", "1970-01-12T13:00:00+01:00"),
		"ARFF with format": fmt.Sprintf(attributes, "'dd.MM.yyyy HH'", "'11.01.1970 12'", "'12.01.1970 12'"),
	} {
		t.Run(name, func(t *testing.T) {
			set := mustRead(t, content, Options{})
			wantSet(t, set, 3, []float64{10.5, 10.5, 11.5}, "x y x")
			model := savedOptions(t, set)
			wantSet(t, mustRead(t, "when,label\n1970-01-03,x\n", model), 1, []float64{2}, "x")
			wantNote(t, mustRead(t, "when,label\n25571,x\n", model), "plain numbers are taken for days")
			_, err := readContent(t, "when,label\n3/1/70,x\n", model)
			wantError(t, err, "line 2", "2024-03-31")

			// An earlier model has a level for each date.
			cells := mustRead(t, content, Options{Group: "when", Label: "none"})
			text := fmt.Sprintf("when,label\n%s,x\n%s,y\n%s,x\n", cells.Groups[0], cells.Groups[1], cells.Groups[2])
			earlier := underRules(t, mustRead(t, text, Options{}), uprightRules)
			wantSet(t, mustRead(t, content, earlier), 3, []float64{1, 0, 1, 0, 0, 1}, "x y x")
		})
	}
}

func TestWhatPandasDeclaresHolds(t *testing.T) {
	type row struct {
		Wait    int64  `parquet:"wait"`
		Zone    int64  `parquet:"zone"`
		Label   string `parquet:"label"`
		Subject int64  `parquet:"subject"`
	}
	const frame = `{"index_columns": ["subject"], "columns": [{"field_name": "wait", "numpy_type": "timedelta64[s]"},
		{"field_name": "zone", "pandas_type": "categorical"}]}`
	content := parquetOf(t, []row{{43200, 7, "x", 1}, {-21600, 9, "y", 1}, {172800, 7, "x", 2}},
		parquet.KeyValueMetadata("pandas", frame))
	wantSet(t, mustRead(t, content, Options{}), 3, []float64{0.5, 1, 0, -0.25, 0, 1, 2, 1, 0}, "x y x")
	wantStrings(t, mustRead(t, content, Options{Group: "subject"}).Groups, "1|1|2")

	earlier := Options{Features: 3, Columns: []string{"wait", "zone", "subject"}}
	wantSet(t, mustRead(t, content, earlier), 3, []float64{43200, 7, 1, -21600, 9, 1, 172800, 7, 2}, "x y x")
}

func TestANullInAListOfStructsKeepsItsPlace(t *testing.T) {
	type point struct {
		X float64 `parquet:"x"`
	}
	type row struct {
		Points []*point `parquet:"e,list" parquet-element:",optional"`
	}
	content := parquetOf(t, []row{{[]*point{{1}, nil}}, {[]*point{nil, {5}}}})
	set := mustRead(t, content, Options{AllowMissing: true})
	if got := fmt.Sprint(set.X.RawMatrix().Data); got != "[1 NaN NaN 5]" {
		t.Errorf("the values are %s", got)
	}
}

// terseCodec stores no bytes for no values, as Arrow does.
type terseCodec struct{ compress.Codec }

func (c terseCodec) Encode(dst, src []byte) ([]byte, error) {
	if len(src) == 0 {
		return dst[:0], nil
	}
	return c.Codec.Encode(dst, src)
}

func TestAnEmptyParquetPageIsGaps(t *testing.T) {
	type row struct {
		X *float64 `parquet:"x,optional"`
	}
	for _, codec := range []compress.Codec{&parquet.Snappy, &parquet.Gzip, &parquet.Zstd} {
		content := parquetOf(t, make([]row, 2), parquet.Compression(terseCodec{codec}))
		wantNote(t, mustRead(t, content, Options{Label: "none", AllowMissing: true}), "missing values: 2")
	}
}

func TestALevelOfTruthHasManySpellings(t *testing.T) {
	model := savedOptions(t, mustRead(t, "ok,label\nTrue,x\nFalse,y\nunsure,x\nunsure,y\n", Options{}))
	for _, spelling := range []string{"True", "TRUE", "1", "1.0"} {
		wantSet(t, mustRead(t, "ok,label\n"+spelling+",x\n", model), 1, []float64{0, 1, 0}, "x")
	}
}
