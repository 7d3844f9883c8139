package test

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"html"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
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

func reportAccuracy(t *testing.T, output string) float64 {
	t.Helper()
	var result struct{ Accuracy float64 }
	if err := json.Unmarshal([]byte(output), &result); err != nil {
		t.Fatal(err)
	}
	return result.Accuracy
}

func TestReportCommands(t *testing.T) {
	itdl := filepath.Join(examplesBuild(t, "../cmd/itdl"), "itdl")

	t.Run("the demo's commands work", func(t *testing.T) {
		t.Parallel()
		folder := t.TempDir()
		commands := regexp.MustCompile(`(?m)^  itdl (.*)$`).FindAllStringSubmatch(examplesRun(t, folder, 0, itdl, "demo"), -1)
		if len(commands) == 0 {
			t.Fatal("the demo suggests nothing")
		}
		for _, command := range commands {
			examplesRun(t, folder, 0, itdl, strings.Fields(command[1])...)
		}
	})

	t.Run("the demo's report repeats its model", func(t *testing.T) {
		t.Parallel()
		folder := t.TempDir()
		accuracy := reportAccuracy(t, examplesRun(t, folder, 0, itdl, "demo", "--out", ".", "--json"))
		page := examplesRead(t, folder, "report.html")
		reportRequireInert(t, page)
		if accuracy < 0.9 || !strings.Contains(page, fmt.Sprintf("<b>%.2f%%</b>this model", 100*accuracy)) {
			t.Errorf("the accuracy %v is low, or not on the page", accuracy)
		}
		command := regexp.MustCompile(`(?s)<pre>itdl (.*?)</pre>`).FindStringSubmatch(page)[1]
		var args []string
		for _, word := range regexp.MustCompile(`'[^']*'|[^\s\\]+`).FindAllString(html.UnescapeString(command), -1) {
			args = append(args, strings.Trim(word, "'"))
		}
		examplesRun(t, folder, 0, itdl, "export", "model.itdl", "-o", "first.npy")
		again := reportAccuracy(t, examplesRun(t, folder, 0, itdl, append(args, "--test", "test.csv", "--json")...))
		examplesRun(t, folder, 0, itdl, "export", "model.itdl", "-o", "second.npy")
		if again != accuracy || examplesRead(t, folder, "first.npy") != examplesRead(t, folder, "second.npy") {
			t.Errorf("the command gave another model, with accuracy %v for %v", again, accuracy)
		}
	})

	t.Run("a table", func(t *testing.T) {
		folder, table := t.TempDir(), examplesTable(t)
		examplesRun(t, folder, 0, itdl, "train", table, "-o", "m")
		accuracy := reportAccuracy(t, examplesRun(t, folder, 0, itdl, "report", "m", table, "-o", "r.html", "--json"))
		if want := reportAccuracy(t, examplesRun(t, folder, 0, itdl, "eval", "m", table, "--json")); accuracy != want {
			t.Errorf("report gives %v, and eval %v", accuracy, want)
		}
		page := examplesRead(t, folder, "r.html")
		reportRequireInert(t, page)
		examplesRun(t, folder, 0, itdl, "report", "m", table, "-o", "r.html", "--image-size", "5x1")
		if images := "Orange is positive"; strings.Contains(page, images) || !strings.Contains(examplesRead(t, folder, "r.html"), images) {
			t.Error("--image-size does not decide whether atoms are images")
		}
		examplesRun(t, folder, 2, itdl, "report", "m", table, "-o", "m")
		if message := examplesRun(t, folder, 1, itdl, "demo", "--out", filepath.Join("m", "sub")); strings.Contains(message, "dictionary") {
			t.Errorf("the demo trained before it checked its output:\n%s", message)
		}
	})
}
