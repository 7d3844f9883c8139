package paper

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/stratify"
)

const (
	digitSide = 16
	sceneSide = 256
	// fewestImages leaves a class something to train, validate and test on.
	fewestImages = 6
)

// A reader finds a data set in dir. It tells advance how many images it has read.
type reader func(ctx context.Context, dir string, advance func(done int)) (*corpus, error)

func readUSPS(ctx context.Context, dir string, _ func(int)) (*corpus, error) {
	if inner, err := locate(dir, "usps"); err == nil {
		dir = inner
	}
	c := &corpus{width: digitSide, height: digitSide}
	var (
		rows   imageRows[float64]
		labels []string
	)
	for _, name := range []string{"zip.train", "zip.test"} {
		file, err := locate(dir, name+".gz", name)
		if err != nil {
			return nil, err
		}
		set, err := dataset.Read(ctx, file, dataset.Options{Label: "first", Width: digitSide, Height: digitSide})
		if err != nil {
			return nil, err
		}
		c.standard, labels = len(rows), append(labels, set.Labels...)
		for i := range set.Labels {
			rows = append(rows, set.X.RawRowView(i))
		}
	}
	c.pixels = rows
	c.classes, c.labels = (&dataset.Set{Labels: labels}).Classes()
	return c, checkClasses(dir, c.classes, c.labels[:c.standard])
}

func readYaleB(ctx context.Context, dir string, advance func(int)) (*corpus, error) {
	isFace := func(name string) bool {
		matched, _ := path.Match("*_P00A*.pgm", path.Base(name)) // not *_P00_Ambient.pgm
		return matched
	}
	return imageSet{
		sources: []string{"CroppedYale", "yaleb", "yaleb.tar.xz"},
		members: []string{"yaleB01"},
		wanted:  isFace,
	}.read(ctx, dir, advance)
}

func readScenes(ctx context.Context, dir string, advance func(int)) (*corpus, error) {
	isScene := func(name string) bool { return strings.EqualFold(path.Ext(name), ".jpg") }
	return imageSet{
		sources: []string{"scenes15", "scenes15.tar.xz"}, members: []string{"Kitchen", "kitchen", "train/Kitchen"},
		wanted: isScene, side: sceneSide,
	}.read(ctx, dir, advance)
}

// imageSet is image files, each in a folder that names its class.
type imageSet struct {
	sources []string // the folders and archives that may hold it
	members []string // folders that tell an unpacked copy
	wanted  func(name string) bool
	side    int // of the square that images are resized to; 0: they are left alone
}

// picture is a decoded image file.
type picture struct {
	name, class   string
	width, height int
	levels        []uint8
	digest        [sha256.Size]byte
}

func (s imageSet) read(ctx context.Context, dir string, advance func(int)) (*corpus, error) {
	source, err := locate(dir, s.sources...)
	if errors.Is(err, errAbsent) && s.isCopy(dir) {
		source, err = dir, nil
	}
	if err != nil {
		return nil, err
	}
	var pictures []picture
	if err := walk(ctx, source, s.wanted, func(name string, content []byte) error {
		p, err := s.decode(name, content)
		pictures = append(pictures, p)
		advance(len(pictures))
		return err
	}); err != nil {
		return nil, err
	}
	if len(pictures) == 0 {
		return nil, fmt.Errorf("%w: %s has none of the set's images", errAbsent, source)
	}
	// An archive and its unpacked copy must give the same splits.
	slices.SortFunc(pictures, func(a, b picture) int {
		return cmp.Or(cmp.Compare(a.class, b.class), cmp.Compare(a.name, b.name))
	})
	return newCorpus(source, pictures)
}

// isCopy reports whether dir is the set's own folder under another name.
func (s imageSet) isCopy(dir string) bool {
	_, err := locate(dir, s.members...)
	return err == nil
}

func (s imageSet) decode(name string, content []byte) (picture, error) {
	gray, err := images.Decode(content)
	if err != nil {
		return picture{}, fmt.Errorf("%s: %w", name, err)
	}
	if s.side > 0 {
		gray = gray.Resize(s.side, s.side)
	}
	p := picture{
		name:   name,
		class:  path.Base(path.Dir(name)),
		width:  gray.Width,
		height: gray.Height,
		levels: make([]uint8, len(gray.Pixels)),
	}
	for i, level := range gray.Pixels {
		p.levels[i] = uint8(math.Round(255 * level))
	}
	p.digest = sha256.Sum256(p.levels)
	return p, nil
}

func newCorpus(source string, pictures []picture) (*corpus, error) {
	first := pictures[0]
	c := &corpus{width: first.width, height: first.height}
	found := len(pictures)
	pictures, c.notes = withoutCopies(pictures)
	c.dropped = found - len(pictures)
	var (
		rows   imageRows[uint8]
		labels []string
	)
	for _, p := range pictures {
		if p.width != c.width || p.height != c.height {
			return nil, fmt.Errorf("%s: %s is %dx%d, but %s is %dx%d",
				source, p.name, p.width, p.height, first.name, c.width, c.height)
		}
		rows, labels = append(rows, p.levels), append(labels, p.class)
	}
	c.pixels = rows
	c.classes, c.labels = (&dataset.Set{Labels: labels}).Classes()
	return c, checkClasses(source, c.classes, c.labels)
}

// withoutCopies keeps the first of identical images, so that no test image is also a
// training image. It keeps none of them if their classes differ.
func withoutCopies(pictures []picture) (kept []picture, notes []string) {
	firsts, disputed := map[[sha256.Size]byte]int{}, map[[sha256.Size]byte]bool{}
	for i, p := range pictures {
		if first, seen := firsts[p.digest]; !seen {
			firsts[p.digest] = i
		} else if pictures[first].class != p.class {
			disputed[p.digest] = true
		}
	}
	copies, contradictions := 0, 0
	for i, p := range pictures {
		switch {
		case disputed[p.digest]:
			contradictions++
		case firsts[p.digest] != i:
			copies++
		default:
			kept = append(kept, p)
		}
	}
	if len(kept) < len(pictures) {
		notes = append(notes, fmt.Sprintf("Of %d images, %d were left out as copies of another, "+
			"and %d as identical under different labels.",
			len(pictures), copies, contradictions))
	}
	return kept, notes
}

func checkClasses(source string, classes []string, labels []int) error {
	if len(classes) < 2 {
		return fmt.Errorf("%s has fewer than two classes", source)
	}
	members := stratify.Members(labels)
	for class, name := range classes {
		if class >= len(members) || len(members[class]) < fewestImages {
			return fmt.Errorf("%s: class %q has fewer than %d images to draw training images from",
				source, name, fewestImages)
		}
	}
	return nil
}
