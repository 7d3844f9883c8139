package dataset

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset/internal/libsvm"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/output"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/format/unpack"
)

// Read reads the samples in a file or a folder of images, whatever its name.
// The set has at least one sample and one feature, and its values are finite
// unless [Options.AllowMissing] lets them be NaN. Pixels of image files are grey
// levels in [0, 1]; all other numbers are as the file has them.
func Read(ctx context.Context, path string, options Options) (*Set, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	r := &reader{Options: options, name: filepath.Base(path)}
	if options.LabelsFile != "" {
		var err error
		if r.outside, err = readLabels(ctx, options); err != nil {
			return nil, fmt.Errorf("%s: %w", options.LabelsFile, err)
		}
	}
	set, err := r.read(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return set, nil
}

// Write saves a set atomically, in the format of path's extension. A .npz file has X,
// y and what else [Read] needs to give the same set back. A .csv file has a header and
// the labels last. A .npy file has X alone.
func Write(path string, set *Set) error {
	if set == nil {
		set = &Set{}
	}
	return output.Write(path, output.Data{X: set.X, Labels: set.Labels, Names: set.Names, Columns: set.Columns, Width: set.Width, Height: set.Height})
}

// reader is one call of Read.
type reader struct {
	Options
	name     string       // The file's name without its folder.
	outside  *labelSource // The content of LabelsFile, or nil.
	isImages bool         // Whether the samples are image files.
}

// decode is Read for a file that is in memory and needs no other.
func decode(ctx context.Context, content []byte, options Options) (*Set, error) {
	r := &reader{Options: options}
	set, err := r.decode(ctx, content)
	if err != nil {
		return nil, err
	}
	return set, r.finish(ctx, set)
}

func (r *reader) read(ctx context.Context, path string) (set *Set, err error) {
	content, err := readFile(path)
	if errors.Is(err, errFolder) {
		set, err = r.readFolder(ctx, path)
	} else if err == nil {
		set, err = r.decode(ctx, content)
	}
	if err != nil {
		return nil, err
	}
	return set, r.finish(ctx, set)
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
		content, err = os.ReadFile(path)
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
	switch file, err := parseBinary(ctx, content); {
	case err != nil:
		return nil, err
	case file != nil:
		return r.readArrays(file)
	case images.Is(content):
		return r.readImage(content)
	}
	decoded, err := text.Decode(content, r.Encoding)
	if err != nil {
		return nil, err
	}
	read := r.readDelimited
	if r.Delimiter == "" && libsvm.Is(decoded.Content) {
		read = r.readLIBSVM
	}
	set, err := read(ctx, decoded.Content)
	if err != nil {
		return nil, err
	}
	if decoded.BadLine > 0 {
		set.Notes = append(set.Notes, "not UTF-8: read as Windows-1252, which changes no number; --encoding names another")
	} else if decoded.Encoding != "" {
		set.Notes[0] += ", in " + decoded.Encoding
	}
	return set, checkGuess(decoded, set.Labels)
}

// checkGuess refuses labels whose spelling depends on a guess at the code page.
func checkGuess(decoded text.Text, labels []string) error {
	for i := 0; decoded.BadLine > 0 && i < len(labels); i++ {
		if strings.ContainsFunc(labels[i], func(r rune) bool { return r > '~' }) {
			return fmt.Errorf("line %d is not UTF-8, and the label of sample %d depends on its encoding; if that is %s, say --encoding windows-1252, and otherwise name the code page", decoded.BadLine, i+1, text.Quote(labels[i]))
		}
	}
	return nil
}

func (r *reader) readLIBSVM(ctx context.Context, content string) (*Set, error) {
	if r.Transpose || r.namesColumn() && r.Label != "first" {
		return nil, errors.New("it is LIBSVM text, where each line is a sample with its label first; leave out --label and --transpose")
	}
	file, err := libsvm.Parse(ctx, content, r.AllowMissing)
	if err != nil {
		return nil, err
	}
	file.ZeroBased = file.ZeroBased || r.ZeroBased
	values, rows, width, err := file.Dense(r.expectedWidth())
	if err != nil {
		return nil, err
	}
	set := &Set{X: mat.NewDense(rows, width, values), Labels: file.Labels, ZeroBased: file.ZeroBased, Notes: []string{"LIBSVM text"}}
	if file.ZeroBased {
		set.note("features are numbered from 0")
	} else if last := file.Width(); last < width {
		// scikit-learn counts from 0, and a file whose first feature is always zero does not show it.
		set.note("features are taken to be numbered from 1, and those after %d of %d to be zero; if they are numbered from 0, as scikit-learn's are, add --zero-based", last, width)
	}
	return set, nil
}

// finish does what is the same for every format.
func (r *reader) finish(ctx context.Context, set *Set) (err error) {
	rows, _ := set.X.Dims()
	if r.outside != nil {
		var files []string
		if r.isImages {
			files = set.Names
		}
		if set.Labels, err = r.outside.labels(rows, files); err != nil {
			return err
		}
		set.note("labels from %s", r.LabelsFile)
		if r.outside.mayHaveHeader && r.outside.array.Len() == rows+1 {
			set.note("its first entry, %s, is taken for a header", text.Quote(r.outside.array.Text()[0]))
		}
	} else if r.Label == "none" {
		set.Labels = nil
	}
	if err := r.shape(ctx, set); err != nil {
		return err
	}
	if _, width := set.X.Dims(); r.Features > 0 && width != r.Features {
		err := r.wrongWidth(rows, width)
		if width == r.Features+1 && set.Labels == nil && r.Label == "" {
			err = fmt.Errorf("%w; if one column has the labels, name it with --label", err)
		}
		return err
	}
	set.noteOddClasses()
	return ctx.Err()
}

func (r *reader) wrongWidth(rows, width int) error {
	expected, advice := r.expectedWidth(), ""
	if !r.Transpose && (rows == expected || rows == expected+1) {
		advice = fmt.Sprintf("; it has %d rows, so if its samples are columns, add --transpose", rows)
	}
	if r.Features == 0 && r.Columns == nil {
		return fmt.Errorf("it has %d features, but --image-size %dx%d needs %d%s", width, r.Width, r.Height, expected, advice)
	}
	return fmt.Errorf("it has %d features, but the model expects %d%s", width, expected, advice)
}

func (s *Set) note(format string, values ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, values...))
}

// noteOddClasses warns of a class such as NA, and of the first two that may be spellings of one.
func (s *Set) noteOddClasses() {
	names, _ := s.Classes()
	if at := slices.IndexFunc(names, cell.IsMissing); at >= 0 {
		s.note("%s is read as a class, not as a missing label", text.Quote(names[at]))
	}
	seen := map[string]string{}
	for _, name := range names {
		key := strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ".")
		if other, found := seen[key]; found {
			s.note("%s and %s look alike, but are separate classes", text.Quote(other), text.Quote(name))
			return
		}
		seen[key] = name
	}
}
