package dataset

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// numberedImages writes img/0.pgm to img/3.pgm, whose one pixel is a quarter of the number.
func numberedImages(t *testing.T) string {
	t.Helper()
	files := map[string]string{}
	for i := range 4 {
		files[fmt.Sprintf("img/%d.pgm", i)] = pgm(string(rune(i)))
	}
	return filepath.Join(imageFolder(t, files), "img")
}

func withLabels(t *testing.T, labels string, options Options) Options {
	t.Helper()
	options.LabelsFile = save(t, t.TempDir(), "labels", labels)
	return options
}

func TestEveryFormOfALabelTableReadsAlike(t *testing.T) {
	type line struct {
		File  string `parquet:"file"`
		Label string `parquet:"tree"`
	}
	root := numberedImages(t)
	for name, labels := range map[string]string{
		"pandas' index":      ",filename,label\n0,3.pgm,elm\n1,0.pgm,ash\n2,1.pgm,elm\n3,2.pgm,oak\n",
		"an index and stems": ",image,label\n0,3,elm\n1,0,ash\n2,1,elm\n3,2,oak\n",
		"spaces":             "3.pgm elm\n0.pgm ash\n1.pgm elm\n2.pgm oak\n",
		"no header":          "0,ash\n3,elm\n1,elm\n2,oak\n",
		"odd names":          "picture;tree\n0.pgm;ash\n3.pgm;elm\n1.pgm;elm\n2.pgm;oak\n",
		"the key last":       "label,width,file\nelm,1.5,3.pgm\nash,2,0.pgm\nelm,2,1.pgm\noak,3,2.pgm\n",
		"one-hot":            "file,ash,elm,oak\n3.pgm,0,1,0\n0.pgm,1,0,0\n1.pgm,0,1,0\n2.pgm,0,0,1\n",
		"a title":            "Survey of trees\n\nfile,site,label\n3.pgm,a,elm\n0.pgm,a,ash\n1.pgm,b,elm\n2.pgm,b,oak\n",
		"other paths":        "file,label\nC:\\x\\3.pgm,elm\n./0.pgm,ash\nold/1.pgm,elm\n/a/b/2.pgm,oak\n",
		"two folders":        "file,label\ntest/0.pgm,fir\nimg/3.pgm,elm\nimg/0.pgm,ash\nimg/1.pgm,elm\nimg/2.pgm,oak\n",
		"a repeated line":    "file,label\n3.pgm,elm\n0.pgm,ash\n1.pgm,elm\n2.pgm,oak\n0.pgm,ash\n",
		"unlabelled others":  "file,label\n3.pgm,elm\n0.pgm,ash\n1.pgm,elm\n2.pgm,oak\n9.pgm,\n",
		"workbook":           book{sheet: sheetXML("file label", "3.pgm elm", "0.pgm ash", "1.pgm elm", "2.pgm oak")}.file(),
		"Parquet":            parquetOf(t, []line{{"3.pgm", "elm"}, {"0.pgm", "ash"}, {"1.pgm", "elm"}, {"2.pgm", "oak"}}),
	} {
		t.Run(name, func(t *testing.T) {
			set := mustReadPath(t, root, withLabels(t, labels, Options{}))
			wantSet(t, set, 4, []float64{0, 0.25, 0.5, 0.75}, "ash elm oak elm")
		})
	}
}

func TestFlagsNameTheColumnsOfALabelTable(t *testing.T) {
	const labels = "plot,file,tree,age,trust\nb,3.pgm,elm,7,1\na,0.pgm,ash,5,2\na,1.pgm,elm,6,3\nb,2.pgm,oak,9,4\n"
	options := withLabels(t, labels, Options{Label: "tree", Group: "plot", Side: []string{"age"}, SampleWeight: "trust"})
	root := numberedImages(t)
	set := mustReadPath(t, root, options)
	if got := fmt.Sprint(set.Labels, set.Groups, set.Side, set.Weights); got != "[ash elm oak elm] [a a b b] map[age:[5 6 9 7]] [2 3 4 1]" {
		t.Errorf("the labels, groups, side data and weights are %s", got)
	}
	wantStrings(t, mustReadPath(t, root, withLabels(t, labels, savedOptions(t, set))).Labels, "ash|elm|oak|elm")

	byLine := mustRead(t, npyFile("|u1", "4, 1, 2", "abcdefgh"), options)
	wantStrings(t, byLine.Groups, "b|a|a|b")
	byKey := mustRead(t, "file,x\n0.pgm,1.5\n1.pgm,2.5\n2.pgm,3.5\n3.pgm,4.5\n", options)
	wantStrings(t, byKey.Groups, "a|a|b|b")
}

func TestALabelTableMayHaveOnlyGroups(t *testing.T) {
	root := imageFolder(t, map[string]string{"ash/1.pgm": pgm("\x01"), "elm/1.pgm": pgm("\x02")})
	set := mustReadPath(t, root, withLabels(t, "path,site\nelm/1.pgm,n\nash/1.pgm,s\n", Options{Group: "site"}))
	wantStrings(t, slices.Concat(set.Labels, set.Groups), "ash|elm|s|n")
	_, err := Read(t.Context(), root, withLabels(t, "file,label\n1.pgm,a\n2.pgm,b\n", Options{}))
	wantError(t, err, "may be ash/1.pgm or elm/1.pgm")
}

func TestLinesAndImagesWithoutAPartnerAreNamed(t *testing.T) {
	const labels = ",file,label\n0,3.pgm,elm\n1,0.pgm,ash\n2,8.pgm,fir\n3,2.pgm,oak\n"
	root := numberedImages(t)
	set := mustReadPath(t, root, withLabels(t, labels, Options{}))
	wantSet(t, set, 3, []float64{0, 0.5, 0.75}, "ash oak elm")
	for _, part := range []string{`no image: 1 ("8.pgm")`, `labels: 1 ("1.pgm")`, `no sample: 1 ("fir")`} {
		wantNote(t, set, part)
	}
	wantSet(t, mustReadPath(t, root, withLabels(t, labels, toPredict(t, set))), 4, []float64{0, 0.25, 0.5, 0.75}, "")
}

func TestDoubtfulLabelTablesAreRefused(t *testing.T) {
	root := numberedImages(t)
	for want, labels := range map[string]string{
		`has "a.pgm", and the first image is "0.pgm"`: "a.pgm 0\nb.pgm 1\nc.pgm 0\nd.pgm 1\n",
		"no column of":              "id,label\n1,a\n2,b\n3,a\n4,b\n",
		"both name the image 0.pgm": "file,label\n0.pgm,a\n1.pgm,b\n2.pgm,a\n3.pgm,b\n0.pgm,b\n",
		"leave one out":             "left,right,label\n0.pgm,1.pgm,a\n1.pgm,0.pgm,b\n2.pgm,3.pgm,a\n3.pgm,2.pgm,b\n",
		"a single 1 in each row":    "file,ash,elm,oak\n0.pgm,1,1,0\n1.pgm,0,1,0\n2.pgm,0,0,1\n3.pgm,1,0,0\n",
		"line 3, column 2":          "file,label\n0.pgm,a\n1.pgm,\n2.pgm,a\n3.pgm,b\n",
	} {
		_, err := Read(t.Context(), root, withLabels(t, labels, Options{}))
		wantError(t, err, want)
	}
}

func TestLabelsWithSpacesAreNoTable(t *testing.T) {
	labels := "red oak\nwhite ash\ngrey elm\nblue fir\n"
	set := mustReadPath(t, numberedImages(t), withLabels(t, labels, Options{}))
	wantStrings(t, set.Labels, strings.ReplaceAll(strings.TrimSpace(labels), "\n", "|"))
}
