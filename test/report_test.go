package test

import (
	"encoding/xml"
	"fmt"
	"html"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/testkit"
)

// reportRequireInert fails if a page has a script, refers to anything outside itself, or has a figure that is not XML.
func reportRequireInert(t *testing.T, page string) {
	t.Helper()
	if strings.Contains(page, "<script") {
		t.Error("the page has a script")
	}
	for _, match := range regexp.MustCompile(`(?:href|src)="([^"]*)`).FindAllStringSubmatch(page, -1) {
		if !strings.HasPrefix(match[1], "#") && !strings.HasPrefix(match[1], "data:image/png") {
			t.Errorf("the page refers to %q", match[1])
		}
	}
	for _, figure := range regexp.MustCompile(`(?s)<svg.*?</svg>`).FindAllString(page, -1) {
		if err := xml.Unmarshal([]byte(figure), new(struct{})); err != nil {
			t.Error(err)
		}
	}
}

func TestTheDemosCommandsWork(t *testing.T) {
	testkit.SkipIfShort(t)
	s := newShell(t)
	commands := regexp.MustCompile(`(?m)^  itdl (.*)$`).FindAllStringSubmatch(s.once("demo --out . --quiet"), -1)
	if len(commands) == 0 {
		t.Fatal("the demo suggests nothing")
	}
	if err := dataset.Write(filepath.Join(s.folder, "train.csv"), someDigits(t, 60)); err != nil { // for a quick search
		t.Fatal(err)
	}
	for _, command := range commands {
		s.run(command[1])
	}
}

func TestTheDemosReportRepeatsItsModel(t *testing.T) {
	testkit.SkipIfShort(t)
	s := newShell(t)
	printed := s.once("demo --out . --quiet")
	accuracy := s.ask("eval model.itdl test.csv").Accuracy
	if !strings.Contains(printed, fmt.Sprintf("%.2f%% of", 100*accuracy)) {
		t.Errorf("the model scores %v, and the demo printed\n%s", accuracy, printed)
	}
	page := s.read("report.html")
	reportRequireInert(t, page)
	if accuracy < 0.9 || !strings.Contains(page, fmt.Sprintf("<b>%.2f%%</b>this model", 100*accuracy)) {
		t.Errorf("the accuracy %v is low, or not on the page", accuracy)
	}
	command := regexp.MustCompile(`(?s)<pre>itdl (.*?)</pre>`).FindStringSubmatch(page)[1]
	var args []string
	for _, word := range regexp.MustCompile(`'[^']*'|[^\s\\]+`).FindAllString(html.UnescapeString(command), -1) {
		args = append(args, strings.Trim(word, "'"))
	}
	s.run("export model.itdl -o first.npy")
	s.write("model.itdl", "")
	s.call(0, s.itdl(), args...)
	s.run("export model.itdl -o second.npy")
	if s.ask("eval model.itdl test.csv").Accuracy != accuracy || s.read("first.npy") != s.read("second.npy") {
		t.Errorf("%q gave another model", args)
	}
}

func TestReportOnATable(t *testing.T) {
	s := withTable(t)
	s.run("train table.csv -o m")
	if got, want := s.ask("report m table.csv -o r.html").Accuracy, s.ask("eval m table.csv").Accuracy; got != want {
		t.Errorf("report gives %v, and eval %v", got, want)
	}
	page := s.read("r.html")
	reportRequireInert(t, page)
	s.run("report m table.csv -o r.html --image-size 2x1")
	if images := "Orange is positive"; strings.Contains(page, images) || !strings.Contains(s.read("r.html"), images) {
		t.Error("--image-size does not decide whether atoms are images")
	}
	s.exit(2, "report m table.csv -o m")
	if _, message := s.exit(1, "demo --out m/sub"); strings.Contains(message, "dictionary") {
		t.Errorf("the demo trained before it checked its output:\n%s", message)
	}
}

func TestReportOnColourImages(t *testing.T) {
	s := withPictures(t, redOrGreen)
	for flags, want := range map[string]string{"": "Grey is zero", "--features hog": "Highest response"} {
		s.run("train pictures -o m --color --mode shared --sparsity 3 --iterations 2 " + flags)
		s.run("report m pictures -o r.html")
		page := s.read("r.html")
		reportRequireInert(t, page)
		if !strings.Contains(page, want) || !strings.Contains(page, "8×8, in colour") {
			t.Errorf("with%s, the page lacks %q or the word on colour", flags, want)
		}
	}
}
