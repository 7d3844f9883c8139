package cli

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/itdl-go/itdl/train"
)

// console is where results, notes and progress go.
type console struct {
	stdout, stderr io.Writer
	json, quiet    bool

	stage           string
	began, lastLine time.Time
	bar             *progressbar.ProgressBar
	seconds         map[string]float64 // by stage
	said            map[string]bool
}

// result is what a command prints: as JSON with --json, and otherwise as text whose tabs line up.
type result interface{ print(w io.Writer) }

func (c *console) show(r result) error {
	c.endStage()
	if c.json {
		return json.NewEncoder(c.stdout).Encode(r)
	}
	buffered := bufio.NewWriter(c.stdout)
	table := tabwriter.NewWriter(buffered, 0, 0, 2, ' ', 0)
	r.print(table)
	if err := table.Flush(); err != nil {
		return err
	}
	return buffered.Flush()
}

func (c *console) note(text string) {
	if c.quiet {
		return
	}
	if c.bar != nil {
		_ = c.bar.Clear()
	}
	fmt.Fprintln(c.stderr, text)
}

func (c *console) noteOnce(text string) {
	if !c.said[text] {
		c.note(text)
	}
	c.said[text] = true
}

// beginStage starts timing a stage, and ends the one before.
func (c *console) beginStage(name string) {
	c.endStage()
	freeLargeGarbage()
	c.stage = name
	c.began = time.Now()
	c.lastLine = c.began
}

func (c *console) endStage() {
	if c.stage == "" {
		return
	}
	if c.seconds == nil {
		c.seconds = map[string]float64{}
	}
	elapsed := time.Since(c.began).Seconds()
	c.seconds[c.stage] += elapsed
	c.note(fmt.Sprintf("%-11s %6.2f s", c.stage, elapsed))
	c.stage, c.bar = "", nil
}

// advance draws a bar on a terminal, and elsewhere prints a line every few seconds.
func (c *console) advance(done, total int) {
	file, isFile := c.stderr.(*os.File)
	switch {
	case c.quiet || total == 0 || c.stage == "":
	case isFile && term.IsTerminal(int(file.Fd())):
		if c.bar == nil || c.bar.GetMax() != total || c.bar.IsFinished() {
			c.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(file),
				progressbar.OptionSetDescription(fmt.Sprintf("%-11s", c.stage)),
				progressbar.OptionThrottle(80*time.Millisecond), progressbar.OptionClearOnFinish(),
				progressbar.OptionSetWidth(30))
		}
		_ = c.bar.Set(done)
	case time.Since(c.lastLine) > 5*time.Second:
		c.lastLine = time.Now()
		c.note(fmt.Sprintf("%-11s %d of %d", c.stage, done, total))
	}
}

// training shows the progress of train.Fit.
func (c *console) training(p train.Progress) {
	switch {
	case p.Note != "":
		c.note("note: " + p.Note)
	case p.Total == 0:
		c.beginStage(string(p.Stage))
	default:
		c.advance(p.Done, p.Total)
	}
}

// printable quotes a user's text if it holds a tab, an escape or another control character.
func printable(text string) string {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}
