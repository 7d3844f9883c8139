package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/parallel"
)

func (r *reader) checkImageOptions() error {
	r.isImages = true
	if r.namesColumn() || r.Transpose || r.picksColumns() {
		return errors.New("images are not a table, so --transpose does not apply; " +
			"--label, --group, --side, --sample-weight and --ignore need a table for --labels, and name its columns")
	}
	return nil
}

func (r *reader) imageOptions() images.Options {
	return images.Options{
		Color:         r.wantsColor(),
		AsStored:      r.predates(uprightRules),
		TrustsDecoder: r.predates(declaredRules),
	}
}

// levelsNote says what the values of image files are.
func (r *reader) levelsNote() string {
	if r.wantsColor() {
		return "as planes of red, green and blue in [0, 1]"
	}
	return "as grey levels in [0, 1]"
}

// readImage reads one image as one sample.
func (r *reader) readImage(ctx context.Context, content []byte) (*Set, error) {
	r.shareFlags(func(string) bool { return false })
	if err := r.checkImageOptions(); err != nil {
		return nil, err
	}
	set := &Set{Names: []string{r.name}, Notes: []string{"one image, " + r.levelsNote()}}
	if _, err := r.pairImages(set, "", set.Names); err != nil {
		return nil, err
	}
	return set, r.readImages(ctx, set, []images.File{{Content: content}})
}

// readImages gives the set a row for each file, wherever those lie.
func (r *reader) readImages(ctx context.Context, set *Set, files []images.File) (err error) {
	set.Width, set.Height = r.Width, r.Height
	if set.Width == 0 {
		set.Width, set.Height, err = r.commonSize(ctx, files)
	}
	if err != nil {
		return err
	}
	pixels := set.Width * set.Height
	if err := limit.Matrix(len(files), pixels); err != nil {
		return err
	}
	set.X = mat.NewDense(len(files), pixels, nil)
	if r.wantsColor() {
		if err := limit.Matrix(len(files), images.Channels*pixels); err != nil {
			return err
		}
		set.setColor(mat.NewDense(len(files), images.Channels*pixels, nil), set.X)
	}
	return r.loadImages(ctx, set, files)
}

func (r *reader) loadImages(ctx context.Context, set *Set, files []images.File) error {
	var lock sync.Mutex
	done, resized, budget := 0, 0, images.NewBudget()
	pages := make([]int, len(files))
	err := parallel.Try(ctx, len(files), func(i int) error {
		into := images.Picture{Gray: images.Gray{Width: set.Width, Height: set.Height, Pixels: set.X.RawRowView(i)}}
		if set.Channels > 0 {
			into.Pixels = set.gray.levels.RawRowView(i)
			into.Planes = set.X.RawRowView(i)
		}
		own, err := budget.Load(ctx, into, files[i], r.imageOptions())
		if err != nil {
			return unreadable(files[i], err)
		}
		lock.Lock()
		defer lock.Unlock()
		done++
		pages[i] = own.Pages
		set.HasColor = set.HasColor || own.HasColor
		if own.Width != set.Width || own.Height != set.Height {
			resized++
		}
		if r.Progress != nil {
			r.Progress(done, len(files))
		}
		return nil
	})
	if resized > 0 {
		set.note("resized %d of %d images to %dx%d", resized, len(files), set.Width, set.Height)
	}
	notePages(set, files, pages)
	return err
}

func notePages(set *Set, files []images.File, pages []int) {
	isSeveral := func(count int) bool { return count > 1 }
	switch first := slices.IndexFunc(pages, isSeveral); {
	case first < 0:
	case len(files) == 1:
		set.note("it has %d pages or frames, and only the first is read", pages[0])
	default:
		set.note("only the first page or frame is read of the files that have several: %d, such as %s with %d",
			len(where(pages, isSeveral)), files[first].Name, pages[first])
	}
}

func unreadable(file images.File, err error) error {
	switch {
	case file.Name == "":
		return err
	case file.Path == "":
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	return fmt.Errorf("%s: %w; to leave it out, add --exclude '%s'", file.Name, err, file.Name)
}

// largeImage is the number of pixels above which an array's images shrink. One that has shrunk has fewer.
const largeImage = 72 * 72

// shrunk is the median size of some images, cut down to the pixels of a square of 64.
// It keeps 8 each way if it has them.
func shrunk(sizes [][2]int) (width, height int) {
	const side, narrowest = 64, 8
	median := func(axis int) float64 {
		slices.SortFunc(sizes, func(a, b [2]int) int { return cmp.Compare(a[axis], b[axis]) })
		return float64(sizes[len(sizes)/2][axis])
	}
	across, down := median(0), median(1)
	scale := min(1, side/math.Sqrt(across*down))
	scaled := func(length float64) int { return int(max(min(length, narrowest), math.Round(scale*length))) }
	return scaled(across), scaled(down)
}

// commonSize returns the size that all the images have, from their headers, or else the one that they shrink to.
func (r *reader) commonSize(ctx context.Context, files []images.File) (width, height int, err error) {
	options := r.imageOptions()
	sizes := make([][2]int, len(files))
	err = parallel.Try(ctx, len(files), func(i int) (err error) {
		sizes[i][0], sizes[i][1], err = options.Size(files[i])
		if err != nil {
			return unreadable(files[i], err)
		}
		return nil
	})
	if err != nil {
		return 0, 0, err
	}
	if r.Shrink {
		width, height = shrunk(sizes)
		return width, height, nil
	}
	usual, counts := sizes[0], map[[2]int]int{}
	for _, size := range sizes {
		counts[size]++
		if counts[size] > counts[usual] {
			usual = size
		}
	}
	odd := slices.IndexFunc(sizes, func(size [2]int) bool { return size != usual })
	if odd < 0 {
		return usual[0], usual[1], nil
	}
	advice := ""
	pattern := oddPattern(files, func(i int) bool { return sizes[i] != usual })
	if pattern != "" && files[0].Path != "" {
		advice = fmt.Sprintf("leave the others out with --exclude '%s', or ", pattern)
	}
	return 0, 0, fmt.Errorf("the images differ in size: %d of %d are %dx%d, but %s is %dx%d; "+
		"%sresize all with --image-size WxH, such as --image-size 32x32; --preset images does so by itself",
		counts[usual], len(files), usual[0], usual[1], files[odd].Name, sizes[odd][0], sizes[odd][1], advice)
}

// oddPattern returns a pattern for the ending that the odd files share, if it matches under a tenth of all files.
func oddPattern(files []images.File, isOdd func(i int) bool) string {
	ending, started := "", false
	for i, file := range files {
		if isOdd(i) && !started {
			ending, started = path.Base(file.Name), true
		}
		for isOdd(i) && !strings.HasSuffix(file.Name, ending) {
			ending = ending[1:]
		}
	}
	matched := slices.DeleteFunc(slices.Clone(files), func(file images.File) bool {
		return !strings.HasSuffix(file.Name, ending)
	})
	if 10*len(matched) > len(files) || strings.ContainsAny(ending, `*?[\'`) {
		return ""
	}
	return "*" + strings.ToValidUTF8(ending, "")
}
