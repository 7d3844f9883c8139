package dataset

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/itdl-go/itdl/dataset/internal/parquet"
	"github.com/itdl-go/itdl/dataset/internal/workbook"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/output"
	"github.com/itdl-go/itdl/internal/format/unpack"
	"github.com/itdl-go/itdl/internal/memory"
)

// Read reads the samples in a file or a folder of images, whatever its name.
// The set has at least one sample and one feature, and its values are finite
// unless [Options.AllowMissing] lets them be NaN. Pixels of image files are
// in [0, 1]; all other numbers are as the file has them.
func Read(ctx context.Context, path string, options Options) (*Set, error) {
	return readWith(ctx, path, options, func(r *reader) (*Set, error) { return r.read(ctx, path) })
}

// readWith does what is the same for every source of samples, around the function that reads them.
func readWith(ctx context.Context, name string, options Options, read func(*reader) (*Set, error)) (*Set, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	r := newReader(options.withWeightsAsSide().withoutRepeats())
	r.name = filepath.Base(name)
	if options.LabelsFile != "" {
		if err := r.readLabels(ctx, isFolder(name)); err != nil {
			return nil, fmt.Errorf("%s: %w", options.LabelsFile, err)
		}
	}
	set, err := read(r)
	if err == nil {
		err = r.finish(ctx, set)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w%s", name, err, r.remedy(err))
	}
	return set, nil
}

// Write saves a set atomically, in the format of path's extension. A .npz file has X,
// y and what else [Read] needs to give the same set back. A .csv file has a header, and
// then any groups and side data, and the labels last. A .npy file has X alone. [Set.Unlabeled] is not saved.
func Write(path string, set *Set) error {
	if set == nil {
		set = &Set{}
	}
	return output.Write(path, output.Data{
		X:         set.X,
		Labels:    set.Labels,
		Names:     set.Names,
		Groups:    set.Groups,
		GroupName: set.Layout.record.GroupName,
		Side:      set.sideWithWeights(),
		Columns:   set.Columns,
		Width:     set.Width,
		Height:    set.Height,
		Channels:  set.Channels,
		IsSpelled: len(spelledNumbers(set.Layout.record.Classes)) > 0,
	})
}

// reader is one call of Read.
type reader struct {
	Options
	name        string       // The file's name without its folder.
	outside     *labelSource // The content of LabelsFile, or nil.
	isImages    bool         // Whether the samples are image files.
	isWorkbook  bool
	isForLabels bool      // Whether the file is a label table, which has no features.
	libsvmRows  int       // The samples of LIBSVM text whose dense form was refused.
	coded       []*column // The columns of text whose levels were found.

	groupName     string      // The column or variable of the groups.
	variableFlags [][2]string // See layoutRecord.Variables.

	allowsNoClass  bool     // Whether the format itself has rows without a class, whose label is then empty.
	spelledClasses []string // See layoutRecord.Classes.
}

func newReader(options Options) *reader {
	return &reader{Options: options, spelledClasses: slices.Clone(options.Layout.record.Classes)}
}

func (r *reader) read(ctx context.Context, path string) (*Set, error) {
	content, err := readFile(path)
	switch {
	case errors.Is(err, errFolder):
		return r.readFolder(ctx, path)
	case err != nil:
		return nil, err
	}
	return r.decode(ctx, content)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

var errFolder = errors.New("it is a folder")

// readFile reads a file or a pipe. Its errors leave out the path.
func readFile(path string) (content []byte, err error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
	case info.IsDir():
		return nil, errFolder
	case info.Mode()&fs.ModeDevice != 0:
		return nil, errors.New("it is a device, not a file")
	case info.Size() > limit.Bytes:
		return nil, fmt.Errorf("it is over the limit of %d GiB", limit.Bytes>>30)
	default:
		err = memory.Check("reading it", info.Size())
		if err == nil {
			content, err = os.ReadFile(path)
		}
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return content, err
}

func (r *reader) decode(ctx context.Context, content []byte) (*Set, error) {
	content, compression, err := unpack.File(ctx, content)
	if err != nil {
		return nil, err
	}
	set, err := r.decodePlain(ctx, content)
	if err == nil && compression != "" {
		set.Notes[0] += " (" + compression + ")"
	}
	return set, err
}

// decodePlain tells the format by content. Each reader's first note names it.
func (r *reader) decodePlain(ctx context.Context, content []byte) (*Set, error) {
	if workbook.Is(content) {
		return r.readWorkbook(ctx, content)
	}
	if parquet.Is(content) {
		return r.readParquet(ctx, content)
	}
	switch file, err := r.parseBinary(ctx, content); {
	case err != nil:
		return nil, err
	case file != nil:
		return r.readArrays(file)
	case images.Is(content) && (content[0] != 'P' || r.Delimiter == "" && !isGrid(content)):
		return r.readImage(ctx, content)
	}
	return r.readText(ctx, content)
}

// isGrid tells a table whose first label is P1 to P6 from a Netpbm image: its first
// lines have one number of fields, and another of them starts with a label too.
func isGrid(content []byte) bool {
	lines := strings.FieldsFunc(string(content[:min(len(content), 1<<20)]), func(r rune) bool {
		return r == '\n' || r == '\r'
	})
	lines = lines[:min(len(lines), max(2, len(lines)-1), 20)]
	width := len(strings.Fields(lines[0]))
	misfits := func(line string) bool { return !utf8.ValidString(line) || len(strings.Fields(line)) != width }
	return !slices.ContainsFunc(lines, misfits) &&
		slices.ContainsFunc(lines[1:], func(line string) bool { return line[0] >= 'A' })
}

// finish does what is the same for every format.
func (r *reader) finish(ctx context.Context, set *Set) error {
	rows, _ := set.X.Dims()
	if r.MaxFeatures > 0 && r.Features == 0 && !set.Layout.record.LIBSVM {
		return errors.New("it is not LIBSVM text, so leave out --max-features")
	}
	if r.outside != nil {
		if err := r.takeOutsideLabels(set); err != nil {
			return err
		}
	} else if r.Label == "none" {
		set.Labels = nil
	}
	if err := r.shape(ctx, set); err != nil {
		return err
	}
	if _, width := set.X.Dims(); r.Features > 0 && width != r.Features {
		err := r.wrongWidth(rows, width, r.Features)
		if width == r.Features+1 && set.Labels == nil && r.Label == "" {
			err = fmt.Errorf("%w; if one column has the labels, name it with --label", err)
		}
		return err
	}
	r.recordLayout(set)
	if err := r.takeUnlabeled(set); err != nil {
		return err
	}
	if err := set.takeWeights(); err != nil {
		return err
	}
	set.nameClasses()
	if r.AllowMissing {
		set.noteMissing()
	}
	return ctx.Err()
}

func (r *reader) wrongWidth(rows, width, expected int) error {
	advice := ""
	if !r.Transpose && (rows == expected || rows == expected+1) {
		advice = fmt.Sprintf("; it has %d rows, so if its samples are columns, add --transpose", rows)
	}
	if r.Features == 0 && r.Columns == nil {
		return fmt.Errorf("it has %d features, but --image-size %dx%d needs %d%s",
			width, r.Width, r.Height, expected, advice)
	}
	return fmt.Errorf("it has %d features, but the model expects %d%s", width, expected, advice)
}

func (s *Set) note(format string, values ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, values...))
}

func (s *Set) noteMissing() {
	missing := 0
	for _, value := range s.X.RawMatrix().Data {
		if math.IsNaN(value) {
			missing++
		}
	}
	if missing > 0 {
		s.note("missing values: %d", missing)
	}
}
