// Package images lists folders of images, and decodes and resizes them, as grey levels or in colour.
package images

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// File is an image in a folder, or in memory.
type File struct {
	// Path opens the file. Name is its path within the folder, with slashes.
	Path, Name string
	// Content is the file itself, if it has no Path.
	Content []byte
	// Decoded is the image, if there is no file.
	Decoded image.Image
}

// Class is the top subfolder that holds the file, or empty if there is none.
func (f File) Class() string {
	if class, _, isNested := strings.Cut(f.Name, "/"); isNested {
		return class
	}
	return ""
}

// read leaves the path out of its errors.
func (f File) read() ([]byte, error) {
	if f.Path == "" {
		return f.Content, nil
	}
	content, err := os.ReadFile(f.Path)
	return content, errors.Unwrap(err)
}

// Listing is the content of a folder.
type Listing struct {
	// Files are in order of name.
	Files []File
	// Notes count the files that were left out, by cause.
	Notes []string
	// Barren are the top subfolders that hold no image, each with one of its files, if any.
	Barren [][2]string
}

var extensions = []string{
	".pgm", ".ppm", ".pbm", ".pnm", ".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".gif", ".webp",
}

// HasExtension reports whether a name ends as that of an image file does.
func HasExtension(name string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

// yaleAmbient matches the frames that Extended Yale B took with the flash off. They are not faces to classify.
const yaleAmbient = "yaleB??_P00_Ambient.pgm"

type lister struct {
	include, exclude         []string
	files                    []File
	stray, filtered, ambient []string
	barren                   [][2]string
}

// List finds the images under root. A file is kept if it matches a pattern of
// include, or that is empty, and none of exclude. A pattern is that of path.Match,
// and is tried on the file's name, its path within root, and each folder on that path.
func List(ctx context.Context, root string, include, exclude []string) (*Listing, error) {
	for _, pattern := range slices.Concat(include, exclude) {
		if _, err := path.Match(pattern, ""); err != nil {
			return nil, fmt.Errorf("the pattern %q of --include or --exclude is malformed", pattern)
		}
	}
	l := &lister{include: include, exclude: exclude}
	if err := l.walk(ctx, root, "", nil); err != nil {
		return nil, err
	}
	if len(l.files) == 0 {
		if len(l.filtered) > 0 {
			return nil, fmt.Errorf("--include and --exclude leave none of its %d images, such as %s",
				len(l.filtered), l.filtered[0])
		}
		if len(l.stray) > 0 {
			return nil, fmt.Errorf("the folder has no images of a format that is read; "+
				"to read a file in it, such as %s, name that file", l.stray[0])
		}
		return nil, errors.New("the folder has no images")
	}
	listing := &Listing{Files: l.files, Barren: l.barren}
	note := func(cause string, names []string) {
		if len(names) > 0 {
			listing.Notes = append(listing.Notes,
				fmt.Sprintf("skipped %s: %d, such as %s", cause, len(names), names[0]))
		}
	}
	note("stray files", l.stray)
	note("by --include or --exclude", l.filtered)
	note("Yale B's ambient frames, which are not samples", l.ambient)
	return listing, nil
}

// walk follows symbolic links, but not back into one of the folders above.
func (l *lister) walk(ctx context.Context, folder, prefix string, above []fs.FileInfo) error {
	self, err := os.Stat(folder)
	if err != nil || slices.ContainsFunc(above, func(info fs.FileInfo) bool { return os.SameFile(info, self) }) {
		return err
	}
	entries, err := os.ReadDir(folder)
	err = errors.Join(err, ctx.Err())
	if err != nil {
		return err
	}
	for _, entry := range entries {
		file := File{Path: filepath.Join(folder, entry.Name()), Name: prefix + entry.Name()}
		mode := entry.Type()
		if mode&fs.ModeSymlink != 0 {
			if target, err := os.Stat(file.Path); err == nil {
				mode = target.Mode()
			} else if HasExtension(file.Name) {
				mode = 0 // A broken link to an image is a lost sample, and fails when it is opened.
			}
		}
		switch {
		case strings.HasPrefix(entry.Name(), ".") || entry.Name() == "__MACOSX":
			l.stray = append(l.stray, file.Name)
		case mode.IsDir():
			found, strays := len(l.files)+len(l.filtered), len(l.stray)
			if err := l.walk(ctx, file.Path, file.Name+"/", append(above, self)); err != nil {
				return err
			}
			if prefix == "" && len(l.files)+len(l.filtered) == found && !matches(l.exclude, file.Name) {
				l.addBarren(file.Name, l.stray[strays:])
			}
		case mode.IsRegular() && isImageFile(file.Path):
			l.add(file)
		default:
			l.stray = append(l.stray, file.Name)
		}
	}
	return nil
}

func (l *lister) addBarren(folder string, strays []string) {
	example := ""
	if len(strays) > 0 {
		example = strays[len(strays)-1] // Hidden files come first.
	}
	l.barren = append(l.barren, [2]string{folder, example})
}

func (l *lister) add(file File) {
	switch {
	case len(l.include) > 0 && !matches(l.include, file.Name), matches(l.exclude, file.Name):
		l.filtered = append(l.filtered, file.Name)
	case len(l.include) == 0 && matches([]string{yaleAmbient}, file.Name):
		l.ambient = append(l.ambient, file.Name)
	default:
		l.files = append(l.files, file)
	}
}

func matches(patterns []string, name string) bool {
	for ; name != "."; name = path.Dir(name) {
		for _, pattern := range patterns {
			pattern = strings.TrimSuffix(pattern, "/")
			whole, _ := path.Match(pattern, name)
			if base, _ := path.Match(pattern, path.Base(name)); whole || base {
				return true
			}
		}
	}
	return false
}

// isImageFile trusts an image's extension, so that a damaged image is an error and
// not a stray. It leaves out those set aside as a.pgm.bad or a.png~, and looks into the rest.
func isImageFile(name string) bool {
	if HasExtension(name) {
		return true
	}
	if strings.HasSuffix(name, "~") || HasExtension(strings.TrimSuffix(name, filepath.Ext(name))) {
		return false
	}
	file, err := os.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	start := make([]byte, 32)
	n, _ := io.ReadFull(file, start)
	return Is(start[:n])
}
