// Package paper repeats the experiments of Qiu, Patel and Chellappa, "Information-theoretic
// Dictionary Learning for Image Classification", from the raw data to tables and figures.
//
// A split's test part is only ever scored. Features, dictionaries, settings and the
// choice among candidates all come from its training part.
package paper

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/itdl-go/itdl/internal/store"
)

// ErrUsage is wrapped by the error for options that are wrong in themselves.
var ErrUsage = errors.New("bad setting")

// Options configure [Run].
type Options struct {
	// Data is the folder that holds the data set, the set's own folder, or its archive.
	Data string
	// Out is the folder for the tables and figures. It is made if need be.
	Out string
	// Splits is the number of random splits. Default: 5 for yaleb and 3 for scenes15.
	// The usps set has one standard split; more repeat it with other seeds.
	Splits int
	// Seed is that of the first split, and rises by one with each. Default: 0.
	Seed uint64
	// Remedies also validates single changes to the paper's protocol, which takes a minute or two. Default: false.
	Remedies bool
	// Rivals also measures the methods that the paper's table only quotes. Default: false.
	Rivals bool
	// Stage, if not nil, is told the name of each stage as it begins.
	Stage func(name string)
	// Progress, if not nil, is told how far the stage has come.
	Progress func(done, total int)
}

// Names lists the data sets.
func Names() []string {
	var names []string
	for _, s := range studies() {
		names = append(names, s.name)
	}
	return names
}

// Run reproduces the table and figures of the named data set, and writes them into Options.Out.
func Run(ctx context.Context, name string, options Options) (*Result, error) {
	index := slices.Index(Names(), name)
	switch {
	case index < 0:
		return nil, fmt.Errorf("%w: unknown data set %q; choose from %v", ErrUsage, name, Names())
	case options.Splits < 0:
		return nil, fmt.Errorf("%w: --splits must be positive, not %d", ErrUsage, options.Splits)
	case options.Data == "" || options.Out == "":
		return nil, fmt.Errorf("%w: --data and --out each need a folder", ErrUsage)
	}
	return studies()[index].run(ctx, options)
}

// experiment is one run of a study.
type experiment struct {
	study
	Options
	corpus *corpus
	result *Result
}

func (s study) run(ctx context.Context, options Options) (*Result, error) {
	began := time.Now()
	e := &experiment{study: s, Options: options}
	e.Splits = cmp.Or(e.Splits, s.splits)
	if e.Stage == nil {
		e.Stage = func(string) {}
	}
	if e.Progress == nil {
		e.Progress = func(int, int) {}
	}
	e.result = &Result{
		Dataset: s.name,
		Title:   s.title,
		Splits:  e.Splits,
		Seed:    e.Seed,
		Quoted:  s.quoted,
		Notes:   []string{},
		Figures: []Figure{},
	}
	for _, step := range []func(context.Context) error{
		e.readCorpus, e.prepareFolder, e.fillTable, e.writeTables, e.drawFigures,
	} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	e.result.Seconds = time.Since(began).Seconds()
	return e.result, nil
}

func (e *experiment) readCorpus(ctx context.Context) (err error) {
	e.Stage("read")
	e.corpus, err = e.read(ctx, e.Data, func(done int) { e.Progress(done, max(done, e.images)) })
	if errors.Is(err, errAbsent) {
		return fmt.Errorf("%w\n%s", err, e.source)
	}
	if err != nil {
		return err
	}
	e.result.Notes = append(e.result.Notes, e.corpus.notes...)
	if found := len(e.corpus.labels) + e.corpus.dropped; found != e.images {
		e.result.Notes = append(e.result.Notes,
			fmt.Sprintf("This data has %d images and the published set %d, so the quoted figures do not apply to it.",
				found, e.images))
	}
	return nil
}

// prepareFolder fails before the long work, if the results could not be kept.
func (e *experiment) prepareFolder(context.Context) error {
	if err := os.MkdirAll(e.Out, 0o777); err != nil {
		return err
	}
	return store.CheckWritable(e.path(".md"))
}

func (e *experiment) path(suffix string) string { return filepath.Join(e.Out, e.name+suffix) }

// write saves a file whose name is the data set's, followed by the suffix.
func (e *experiment) write(suffix string, content []byte) error {
	e.result.Files = append(e.result.Files, e.path(suffix))
	return store.WriteBytes(e.path(suffix), content)
}
