// Package images lists folders of images, and decodes and resizes them, as grey levels or in colour.
package images

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// File is an image in a folder.
type File struct {
	// Path opens the file. Name is its path within the folder, with slashes.
	Path, Name string
	// Class is the top subfolder that holds the file, or empty if there is none.
	Class string
}

// Listing is the content of a folder.
type Listing struct {
	// Files are in order of name. Either all have a class or none has.
	Files []File
	// Notes count the files that were left out, by cause.
	Notes []string
}

var (
	extensions = []string{".pgm", ".ppm", ".pbm", ".pnm", ".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".gif"}
	splitNames = []string{"train", "training", "test", "testing", "val", "valid", "validation"}
)

// yaleAmbient matches the frames that Extended Yale B took with the flash off. They are not faces to classify.
const yaleAmbient = "yaleB??_P00_Ambient.pgm"

type lister struct {
	include, exclude         []string
	files                    []File
	stray, filtered, ambient []string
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
			return nil, fmt.Errorf("the folder has no images; to read a file in it, such as %s, name that file", l.stray[0])
		}
		return nil, errors.New("the folder has no images")
	}
	loose, err := l.checkLayout(root)
	if err != nil {
		return nil, err
	}
	listing := &Listing{Files: l.files}
	note := func(cause string, names []string) {
		if len(names) > 0 {
			listing.Notes = append(listing.Notes, fmt.Sprintf("skipped %s: %d, such as %s", cause, len(names), names[0]))
		}
	}
	note("stray files", l.stray)
	note("by --include or --exclude", l.filtered)
	note("Yale B's ambient frames, which are not samples", l.ambient)
	note("images outside the class folders", loose)
	return listing, nil
}

// walk follows symbolic links, but not back into one of the folders above.
func (l *lister) walk(ctx context.Context, folder, prefix string, above []fs.FileInfo) error {
	self, err := os.Stat(folder)
	if err != nil || slices.ContainsFunc(above, func(info fs.FileInfo) bool { return os.SameFile(info, self) }) {
		return err
	}
	entries, err := os.ReadDir(folder)
	if err = errors.Join(err, ctx.Err()); err != nil {
		return err
	}
	for _, entry := range entries {
		file := File{Path: filepath.Join(folder, entry.Name()), Name: prefix + entry.Name()}
		mode := entry.Type()
		if mode&fs.ModeSymlink != 0 {
			if target, err := os.Stat(file.Path); err == nil {
				mode = target.Mode()
			} else if hasImageExtension(file.Name) {
				mode = 0 // A broken link to an image is a lost sample, and fails when it is opened.
			}
		}
		switch {
		case strings.HasPrefix(entry.Name(), ".") || entry.Name() == "__MACOSX":
			l.stray = append(l.stray, file.Name)
		case mode.IsDir():
			if err := l.walk(ctx, file.Path, file.Name+"/", append(above, self)); err != nil {
				return err
			}
		case mode.IsRegular() && isImageFile(file.Path):
			l.add(file)
		default:
			l.stray = append(l.stray, file.Name)
		}
	}
	return nil
}

func (l *lister) add(file File) {
	switch {
	case len(l.include) > 0 && !matches(l.include, file.Name), matches(l.exclude, file.Name):
		l.filtered = append(l.filtered, file.Name)
	case len(l.include) == 0 && matches([]string{yaleAmbient}, file.Name):
		l.ambient = append(l.ambient, file.Name)
	default:
		if class, _, nested := strings.Cut(file.Name, "/"); nested {
			file.Class = class
		}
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

func hasImageExtension(name string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

// isImageFile trusts an image's extension, so that a damaged image is an error and
// not a stray. It leaves out those set aside as a.pgm.bad or a.png~, and looks into the rest.
func isImageFile(name string) bool {
	if hasImageExtension(name) {
		return true
	}
	if strings.HasSuffix(name, "~") || hasImageExtension(strings.TrimSuffix(name, filepath.Ext(name))) {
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

// checkLayout refuses subfolders that are not classes, and drops the images that lie beside class folders.
func (l *lister) checkLayout(root string) (loose []string, err error) {
	var classes []string
	var inClasses []File
	deep := true
	for _, file := range l.files {
		if file.Class == "" {
			loose = append(loose, file.Name)
			continue
		}
		classes, inClasses = append(classes, file.Class), append(inClasses, file)
		deep = deep && strings.Count(file.Name, "/") > 1
	}
	if classes = slices.Compact(classes); len(classes) == 0 {
		return nil, nil
	}
	splits := slices.DeleteFunc(slices.Clone(classes), func(class string) bool { return !slices.Contains(splitNames, strings.ToLower(class)) })
	switch {
	case len(splits) > 1:
		return nil, fmt.Errorf("its folders %s are splits, not classes; name one, such as %s",
			strings.Join(splits, " and "), filepath.Join(root, splits[len(splits)-1]))
	case len(classes) == 1 && deep:
		return nil, fmt.Errorf("its class folders are further down; name %s", filepath.Join(root, classes[0]))
	case len(loose) >= len(inClasses):
		return nil, fmt.Errorf("it has %d images of its own and %d in subfolders such as %s; "+
			"move them into class folders, or leave out the subfolders with --exclude '*/*'",
			len(loose), len(inClasses), classes[0])
	}
	l.files = inClasses
	return loose, nil
}
