package test

import (
	"flag"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

var updateTutorial = flag.Bool("update-tutorial", false, "write today's output into docs/tutorial.md")

var (
	consoleBlock = regexp.MustCompile("(?s)```console\n\\$ ([^\n]*)\n(.*?)```")
	number       = regexp.MustCompile(`[-+]?\d+(\.\d+)?(e[-+]\d+)?%?`)
)

// readsTheSame allows for another processor: an accuracy may move a little, and a time or a rounding error by anything.
func readsTheSame(got, want string) bool {
	words := func(text string) []string { return strings.Fields(number.ReplaceAllString(text, "0")) }
	closeEnough := func(a, b string) bool {
		x, _ := strconv.ParseFloat(strings.TrimSuffix(a, "%"), 64)
		y, _ := strconv.ParseFloat(strings.TrimSuffix(b, "%"), 64)
		switch {
		case strings.HasSuffix(b, "%"):
			return math.Abs(x-y) <= 3
		case strings.ContainsAny(a+b, ".e"):
			return true
		}
		return a == b
	}
	return slices.Equal(words(got), words(want)) &&
		slices.EqualFunc(number.FindAllString(got, -1), number.FindAllString(want, -1), closeEnough)
}

func TestTheTutorialShowsWhatItsCommandsPrint(t *testing.T) {
	testkit.SkipIfShort(t)
	repository, s := shell{t, ".."}, newShell(t)
	mine := s.userProgram("tutorial")

	commands := 0
	updated := consoleBlock.ReplaceAllStringFunc(repository.read("docs/tutorial.md"), func(block string) string {
		parts := consoleBlock.FindStringSubmatch(block)
		var got string
		switch words := strings.Fields(parts[1]); {
		case words[0] != "itdl":
			got = mine(strings.TrimPrefix(parts[1], "go run . "))
		case words[1] == "demo":
			got = s.once(strings.Join(words[1:], " "))
		default:
			got = s.run(strings.Join(words[1:], " "))
		}
		if !*updateTutorial && !readsTheSame(got, parts[2]) {
			t.Errorf("%s prints\n%s\nand the tutorial shows\n%s", parts[1], got, parts[2])
		}
		commands++
		return "```console\n$ " + parts[1] + "\n" + got + "```"
	})
	if commands < 8 {
		t.Errorf("the tutorial has %d commands", commands)
	}
	if *updateTutorial {
		repository.write("docs/tutorial.md", updated)
	}
}
