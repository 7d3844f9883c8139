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
		return errors.New("images are not a table, so --label can only be none, and --transpose, " +
			"--group and --ignore do not apply")
	}
	return nil
}

// imageOptions leaves the orientation alone for a model that was trained so.
func (r *reader) imageOptions() images.Options {
	return images.Options{Color: r.wantsColor(), AsStored: r.hasOldRules()}
}

// levelsNote says what the values of image files are.
func (r *reader) levelsNote() string {
	if r.wantsColor() {
		return "as planes of red, green and blue in [0, 1]"
	}
	return "as grey levels in [0, 1]"
}

// readImage reads one image as one unlabelled sample.
func (r *reader) readImage(content []byte) (*Set, error) {
	if err := r.checkImageOptions(); err != nil {
		return nil, err
	}
	picture, err := r.imageOptions().Decode(content)
	if err != nil {
		return nil, err
	}
	set := &Set{
		X:        mat.NewDense(1, len(picture.Pixels), picture.Pixels),
		Names:    []string{r.name},
		Width:    picture.Width,
		Height:   picture.Height,
		HasColor: picture.HasColor,
		Notes:    []string{"one image, " + r.levelsNote()},
	}
	if picture.Planes != nil {
		set.setColor(mat.NewDense(1, len(picture.Planes), picture.Planes), set.X)
	}
	return set, nil
}

// readFolder reads a folder of images, whose subfolders are the classes.
func (r *reader) readFolder(ctx context.Context, root string) (*Set, error) {
	if err := r.checkImageOptions(); err != nil {
		return nil, err
	}
	listing, err := images.List(ctx, root, r.Include, r.Exclude)
	if err != nil {
		return nil, err
	}
	set := &Set{Width: r.Width, Height: r.Height, Notes: append([]string{"folder of images, " + r.levelsNote()}, listing.Notes...)}
	for _, file := range listing.Files {
		if set.Names = append(set.Names, file.Name); file.Class != "" {
			set.Labels = append(set.Labels, file.Class)
		}
	}
	if set.Labels != nil && r.outside == nil && r.Label == "" {
		set.note("labels from the subfolders' names")
	}
	if set.Width == 0 {
		set.Width, set.Height, err = r.commonSize(ctx, listing.Files)
	}
	if err != nil {
		return nil, err
	}
	if err := limit.Matrix(len(listing.Files), set.Height*set.Width); err != nil {
		return nil, err
	}
	set.X = mat.NewDense(len(listing.Files), set.Width*set.Height, nil)
	if r.wantsColor() {
		values := images.Channels * set.Width * set.Height
		if err := limit.Matrix(len(listing.Files), values); err != nil {
			return nil, err
		}
		set.setColor(mat.NewDense(len(listing.Files), values, nil), set.X)
	}
	return set, r.loadImages(ctx, set, listing.Files)
}

func (r *reader) loadImages(ctx context.Context, set *Set, files []images.File) error {
	var lock sync.Mutex
	done, resized, budget := 0, 0, images.NewBudget()
	err := parallel.Try(ctx, len(files), func(i int) error {
		into := images.Picture{Gray: images.Gray{Width: set.Width, Height: set.Height, Pixels: set.X.RawRowView(i)}}
		if set.Channels > 0 {
			into.Pixels = set.gray.levels.RawRowView(i)
			into.Planes = set.X.RawRowView(i)
		}
		own, err := budget.Load(ctx, into, files[i].Path, r.imageOptions())
		if err != nil {
			return unreadable(files[i], err)
		}
		lock.Lock()
		defer lock.Unlock()
		done++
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
	return err
}

func unreadable(file images.File, err error) error {
	return fmt.Errorf("%s: %w; to leave it out, add --exclude '%s'", file.Name, err, file.Name)
}

// largeImage is the number of pixels above which an array's images shrink. One that has shrunk has fewer.
const largeImage = 72 * 72

// shrunk is the median size of some images, cut down to the pixels of a square of 64. It keeps 8 each way if it has them.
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
		if sizes[i][0], sizes[i][1], err = options.Size(files[i].Path); err != nil {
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
		if counts[size]++; counts[size] > counts[usual] {
			usual = size
		}
	}
	odd := slices.IndexFunc(sizes, func(size [2]int) bool { return size != usual })
	if odd < 0 {
		return usual[0], usual[1], nil
	}
	advice := ""
	if pattern := oddPattern(files, func(i int) bool { return sizes[i] != usual }); pattern != "" {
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
	matched := slices.DeleteFunc(slices.Clone(files), func(file images.File) bool { return !strings.HasSuffix(file.Name, ending) })
	if 10*len(matched) > len(files) || strings.ContainsAny(ending, `*?[\'`) {
		return ""
	}
	return "*" + strings.ToValidUTF8(ending, "")
}
