package test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	codeBlock    = regexp.MustCompile("(?s)```.*?```")
	localLink    = regexp.MustCompile(`\[([^\]]*)\]\(([\w./-]*)(?:#([^)]*))?\)`)
	heading      = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchors = regexp.MustCompile(`[^\pL\d _-]`)
	testName     = regexp.MustCompile("^`((?:Test|Example)\\w+)`$")
)

func anchors(page string) (names []string) {
	for _, match := range heading.FindAllStringSubmatch(page, -1) {
		words := notInAnchors.ReplaceAllString(strings.ToLower(match[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

// A link whose text is the name of a test, as in the table of the paper's equations, must lead to that test.
func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	repository := shell{t, ".."}
	pages := []string{"README.md", "CONTRIBUTING.md", "examples/README.md", "examples/gallery/README.md"}
	docs, _ := filepath.Glob("../docs/*.md")
	for _, path := range docs {
		pages = append(pages, "docs/"+filepath.Base(path))
	}
	tests := 0
	for _, page := range pages {
		for _, link := range localLink.FindAllStringSubmatch(codeBlock.ReplaceAllString(repository.read(page), ""), -1) {
			text, target, anchor := link[1], page, link[3]
			if link[2] != "" {
				target = filepath.Join(filepath.Dir(page), link[2])
			}
			if _, err := os.Stat(filepath.Join("..", target)); err != nil {
				t.Errorf("%s: %v", page, err)
				continue
			}
			if anchor != "" && !slices.Contains(anchors(repository.read(target)), anchor) {
				t.Errorf("%s: %s has no heading %q", page, target, anchor)
			}
			if name := testName.FindStringSubmatch(text); name != nil {
				if tests++; !strings.Contains(repository.read(target), "func "+name[1]+"(") {
					t.Errorf("%s: %s has no %s", page, target, name[1])
				}
			}
		}
	}
	if tests < 10 {
		t.Errorf("the manual names only %d tests", tests)
	}
}
