package test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

// lines returns a header and 24 rows. In layout, {x} stands for two features that tell the classes apart,
// {f} for a fraction, {n} for a whole number, {pet} and {code} for the class, and {sex} for other text.
func lines(header, layout string) string {
	table := header + "\n"
	for i := range 24 {
		table += strings.NewReplacer(
			"{x}", fmt.Sprintf("%d.%d,%d.%d", 5*(i%2), i*7%9+1, 5-5*(i%2), i*5%9+1), "{f}", fmt.Sprintf("0.%d", i*4%9+1), "{n}", fmt.Sprint(i*7%23),
			"{pet}", []string{"cat", "dog"}[i%2], "{code}", fmt.Sprint(i%2), "{sex}", []string{"F", "F", "M"}[i%3],
		).Replace(layout) + "\n"
	}
	return table
}

var advisedFlag = regexp.MustCompile(`--[a-z-]+`)

// TestAdviceHelps provokes each error that names a flag. Every flag in it must be one that the
// command has, and with each remedy, which the error must spell out, the command must succeed.
func TestAdviceHelps(t *testing.T) {
	testkit.SkipIfShort(t)
	s := newShell(t)
	plain := lines("a,b,label", "{x},{pet}")
	for name, content := range map[string]string{
		"plain.csv": plain, "gap.csv": plain + "1,,cat\n", "word.csv": lines("a,b,c,label", "{x},{f},{pet}") + "1,2,low,cat\n",
		"units.csv": lines("a,b,c,label", "{x},{n} kg,{pet}"), "two.csv": lines("sex,a,b,ill", "{sex},{x},{code}"), "ends.csv": lines("", "{code},{x},{code}"),
		"bands.csv": lines("400,410,420,430,0", "{x},{f},{f},{code}"), "typo.csv": lines("1.S,2.1,3.1,ill", "{x},{f},{code}"),
		"mark.csv": lines("a;b;label", "1,23{code};{n};{pet}"), "page.csv": lines("a,b,label", "{x},{pet}\xe9"), "colon.csv": lines("", "{f}:{n}:{pet}"),
		"real.csv":  lines("a,b,target,kind", "{x},{n}.5,{pet}"),
		"genes.csv": "gene,s1,s2,s3,s4\nA,1.5,7,2,8\nB,9,1.5,8,2\n", "labels.txt": "a\nb\na\nb\n", "meta.csv": "id,batch,state\ns1,u,a\ns2,u,b\ns3,v,a\ns4,v,b\n",
		"counted.csv": lines("", "{n},{n},{f},{code}"), "spare.csv": "61,5,2\n",
		"one.svm": lines("", "{code} 1:{f} 2:{code}"), "zero.svm": lines("", "{code} 0:{f} 1:{code}"),
	} {
		s.write(name, content)
	}
	for _, name := range []string{"two_tables.xlsx", "two_splits.npz"} {
		content, err := os.ReadFile(filepath.Join(formatsFolder, name))
		if err != nil {
			t.Fatal(err)
		}
		s.write(name, string(content))
	}
	for _, line := range []string{"plain.csv -o plain.itdl", "counted.csv --ignore 1 --label 4 -o counted.itdl", "one.svm -o one.itdl", "zero.svm -o zero.itdl"} {
		s.run("train " + line)
	}
	// What follows = in a remedy is the value that the user must supply.
	for line, remedies := range map[string][]string{
		"train gap.csv -o m.itdl":                         {"--missing"},
		"train plain.csv --test gap.csv -o m.itdl":        {"--missing"},
		"crossval gap.csv":                                {"--missing"},
		"eval plain.itdl gap.csv":                         {"--missing"},
		"report plain.itdl gap.csv -o r.html":             {"--missing"},
		"split gap.csv --train a.csv --test b.csv":        {"--missing"},
		"gradcheck gap.csv":                               {},
		"train word.csv -o m.itdl":                        {"--ignore 3"},
		"inspect units.csv":                               {"--ignore 3"},
		"train two.csv -o m.itdl":                         {"--label 1", "--label 4"},
		"inspect ends.csv":                                {"--label first", "--label last", "--label none"},
		"inspect bands.csv":                               {"--header yes", "--header no"},
		"inspect typo.csv":                                {"--header yes"},
		"inspect mark.csv":                                {"--decimal .", "--decimal ,"},
		"inspect page.csv":                                {"--encoding windows-1252"},
		"inspect colon.csv":                               {"--delimiter=:"},
		"train real.csv -o m.itdl":                        {"--label=kind"},
		"inspect genes.csv --labels labels.txt":           {"--transpose"},
		"inspect genes.csv --transpose --labels meta.csv": {"--label=state"},
		"predict counted.itdl spare.csv":                  {"--label none", "--label 3"},
		"eval one.itdl zero.svm":                          {"--zero-based"},
		"eval zero.itdl one.svm":                          {"--zero-based=false"},
		"inspect two_tables.xlsx":                         {"--sheet 2"},
		"inspect two_splits.npz":                          {"--x-var=x_train"},
	} {
		t.Run(line, func(t *testing.T) {
			s := shell{t, s.folder}
			_, message := s.exit(1, line+" --quiet")
			help := s.run(strings.Fields(line)[0] + " --help")
			for _, flag := range advisedFlag.FindAllString(message, -1) {
				if !strings.Contains(help, flag+" ") {
					t.Errorf("%q advises %s, which the command lacks", message, flag)
				}
			}
			for _, remedy := range remedies {
				if spelled, _, _ := strings.Cut(remedy, "="); !strings.Contains(message, spelled) {
					t.Errorf("%q does not advise %s", message, spelled)
				}
				s.run(line + " " + remedy)
			}
		})
	}
}

func TestAModelRepeatsHowItsTableWasRead(t *testing.T) {
	testkit.SkipIfShort(t)
	s := newShell(t)
	s.write("t.csv", lines("who,sex,a,b,junk,ill", "{n},{sex},{x},{f},{code}")+"3,F,?,5.5,1,0\n")
	s.run("train t.csv -o m.itdl --group who --ignore junk --label ill --missing")
	if s.run("train t.csv -o again.itdl " + s.ask("inspect m.itdl").Flags); s.read("m.itdl") != s.read("again.itdl") {
		t.Error("the flags give another model")
	}
	s.write("new.csv", "b,a,sex\n5.5,0.5,M\n,5.5,X\n")
	if got, notes := s.exit(0, "predict m.itdl new.csv"); !strings.HasPrefix(got, "sample,predicted\n1,0\n2,") || !strings.Contains(notes, "unseen in training") {
		t.Errorf("got %q with the notes %q", got, notes)
	}
}
