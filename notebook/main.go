package notebook

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/store"
)

// Lesson is the function of a program that its notebook shows. The data has labels of two classes or more.
type Lesson func(ctx context.Context, nb *Notebook, data *dataset.Set)

// job is an example and its command line.
type job struct {
	name, source          string
	lesson                Lesson
	data, folder, picture string
	reading               dataset.Options
}

// Main reads the command line, runs the lesson, and writes NAME.ipynb and NAME.html. The
// source is the text of the file that holds the lesson. It exits with 1 on failure, and 2 on bad usage.
func Main(name, source string, lesson Lesson) {
	(&job{name: name, source: source, lesson: lesson}).main()
}

// MainOnImages is [Main] for a lesson that needs images. It reads them as --preset images does: in colour if they have
// any, and at a common size of at most about 64×64.
func MainOnImages(name, source string, lesson Lesson) {
	(&job{name: name, source: source, lesson: lesson, reading: dataset.Options{Shrink: true}}).main()
}

func (j *job) main() {
	name := j.name
	flags := flag.NewFlagSet(name, flag.ExitOnError)
	flags.StringVar(&j.data, "data", "", "`FILE` or folder of labelled samples (default: the built-in digits)")
	flags.StringVar(&j.reading.Label, "label", "", "label column: its `NAME` or number, first or last (default: found)")
	flags.StringVar(&j.reading.LabelsFile, "labels", "", "`FILE` with one label a sample")
	flags.Func("image-size", "resize images to `WxH`, or declare that a table's rows are such images", j.setImageSize)
	flags.StringVar(&j.folder, "out", "", "`DIR` to write into (default: "+home()+" from the module's root, else the "+
		"current folder)")
	flags.StringVar(&j.picture, "picture", "", "also write the first figure to this PNG `FILE`")
	_ = flags.Parse(os.Args[1:]) // exits on an error
	if flags.NArg() > 0 || j.data == "" && (j.reading.Label+j.reading.LabelsFile != "" || j.reading.Width > 0) {
		fmt.Fprintf(os.Stderr, "%s: name your data with --data FILE\n", name)
		os.Exit(2)
	}
	if err := j.run(context.Background()); err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
		os.Exit(1)
	}
}

// home is the program's folder, as "go run" names it from the root of its module.
func home() string {
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Path != "" {
		if folder, within := strings.CutPrefix(build.Path, build.Main.Path); within {
			return "." + folder
		}
	}
	return "."
}

func (j *job) setImageSize(text string) error {
	width, height, _ := strings.Cut(strings.ToLower(text), "x")
	var errs [2]error
	j.reading.Width, errs[0] = strconv.Atoi(width)
	j.reading.Height, errs[1] = strconv.Atoi(height)
	if errors.Join(errs[:]...) != nil || min(j.reading.Width, j.reading.Height) < 1 {
		return errors.New("give a width and a height, as in 32x32")
	}
	return nil
}

func (j *job) run(ctx context.Context) error {
	n, err := parse(j.source)
	if err != nil {
		return err
	}
	files, err := j.prepare(n)
	if err != nil {
		return err
	}
	data, origin, err := j.read(ctx)
	if err != nil {
		return err
	}
	n.cells[0].text += "\n\n" + j.preface(data, origin)
	if err := n.record(func() { j.lesson(ctx, n, data) }); err != nil {
		return fmt.Errorf("%s: %w", cmp.Or(j.data, "digits"), err)
	}
	for _, file := range files {
		content, err := file.render()
		if err == nil {
			err = store.WriteBytes(file.path, content)
		}
		if err != nil {
			return err
		}
		fmt.Println("wrote", file.path)
	}
	return nil
}

type outputFile struct {
	path   string
	render func() ([]byte, error)
}

// prepare lists the outputs, and makes sure that they can be written.
func (j *job) prepare(n *Notebook) ([]outputFile, error) {
	folder := j.folder
	if _, err := os.Stat(filepath.Join(home(), "main.go")); folder == "" && err == nil {
		folder = home()
	}
	if err := os.MkdirAll(cmp.Or(folder, "."), 0o777); err != nil {
		return nil, err
	}
	stem := filepath.Join(folder, j.name)
	files := []outputFile{{stem + ".ipynb", n.jupyter}, {stem + ".html", n.html}}
	if j.picture != "" {
		files = append(files, outputFile{j.picture, n.firstFigure})
	}
	for _, file := range files {
		if err := store.CheckWritable(file.path); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// read returns the data, and its origin in Markdown.
func (j *job) read(ctx context.Context) (data *dataset.Set, origin string, err error) {
	if j.data == "" {
		return dataset.Digits(), "`dataset.Digits()`, the handwritten digits of E. Alpaydin and C. Kaynak from the " +
			"UCI repository", nil
	}
	data, err = dataset.Read(ctx, j.data, j.reading)
	if err == nil && j.reading.Shrink && data.HasColor {
		j.reading.Color = true
		data, err = dataset.Read(ctx, j.data, j.reading)
	}
	if err != nil {
		return nil, "", err
	}
	if j.reading.Shrink && data.Width == 0 {
		return nil, "", fmt.Errorf("%s holds no images; if its rows are such, give --image-size", j.data)
	}
	if classes, _ := data.Classes(); len(classes) < 2 {
		return nil, "", fmt.Errorf("%s needs labels of two classes or more; "+
			"name their column with --label, or their file with --labels", j.data)
	}
	return data, codeSpan(filepath.Base(j.data)), nil
}

func (j *job) preface(data *dataset.Set, origin string) string {
	samples, features := data.X.Dims()
	classes, _ := data.Classes()
	return fmt.Sprintf("`go run %s` wrote this page, and the cells are the code that ran. Add `--data FILE` to use "+
		"your own samples. Here `data` is %s: %d samples of %d features in %d classes. "+
		"`nb` and `notebook` only lay out the page.",
		home(), origin, samples, features, len(classes))
}

func (n *Notebook) firstFigure() ([]byte, error) {
	for _, c := range n.cells {
		for _, o := range c.outputs {
			if o.figure != nil {
				return o.figure.PNG(), nil
			}
		}
	}
	return nil, errors.New("the lesson drew no figure")
}
