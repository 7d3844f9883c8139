package paper

import (
	"archive/tar"
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/ulikunitz/xz"
)

// errAbsent is wrapped by the error for a data set that is not where the user said.
var errAbsent = errors.New("data not found")

// locate returns the first of the named files or folders that is in dir, or is dir itself.
func locate(dir string, names ...string) (string, error) {
	for _, name := range names {
		places := []string{filepath.Join(dir, name)}
		if filepath.Base(dir) == name {
			places = append(places, dir)
		}
		for _, place := range places {
			if _, err := os.Stat(place); err == nil {
				return place, nil
			} else if errors.Is(err, fs.ErrPermission) {
				return "", err
			}
		}
	}
	return "", fmt.Errorf("%w: %s has no %s", errAbsent, dir, strings.Join(names, " or "))
}

// A visitor gets a file's path within its folder or archive, with slashes, and its content.
type visitor func(name string, content []byte) error

// maxImageBytes is far above the size of any image of the paper's sets.
const maxImageBytes = 64 << 20

// walk visits the files of a folder or a .tar.xz archive whose names are wanted. Hidden files never are.
func walk(ctx context.Context, source string, wanted func(name string) bool, visit visitor) error {
	read := func(name string, open func() (io.ReadCloser, error)) error {
		if err := ctx.Err(); err != nil || strings.HasPrefix(path.Base(name), ".") || !wanted(name) {
			return err
		}
		file, err := open()
		if err != nil {
			return err
		}
		content, err := io.ReadAll(io.LimitReader(file, maxImageBytes))
		err = errors.Join(err, file.Close())
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return visit(name, content)
	}
	info, err := os.Stat(source)
	if err != nil {
		return err
	}
	if info.IsDir() {
		err = walkFolder(os.DirFS(source), read)
	} else {
		err = walkArchive(source, read)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", source, err)
	}
	return nil
}

type entryReader func(name string, open func() (io.ReadCloser, error)) error

func walkFolder(folder fs.FS, read entryReader) error {
	return fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		return read(name, func() (io.ReadCloser, error) { return folder.Open(name) })
	})
}

// walkArchive streams the archive, and writes nothing.
func walkArchive(source string, read entryReader) error {
	file, err := os.Open(source)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	stream, err := xz.NewReader(bufio.NewReader(file))
	if err != nil {
		return err
	}
	for archive := tar.NewReader(stream); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			_, err = io.Copy(io.Discard, stream) // the checksum comes last
			return err
		}
		if err == nil && header.Typeflag == tar.TypeReg {
			err = read(header.Name, func() (io.ReadCloser, error) { return io.NopCloser(archive), nil })
		}
		if err != nil {
			return err
		}
	}
}
