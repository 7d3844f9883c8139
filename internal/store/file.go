package store

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
)

// WriteFile replaces path with what write produces. The content goes to a
// sibling file that is synced and then renamed, so a failure or a kill leaves
// the old file whole. The new file has the old one's mode. A device, a pipe
// or an open descriptor, such as /dev/stdout, is written in place.
func WriteFile(path string, write func(io.Writer) error) error {
	out, err := open(path)
	if err != nil {
		return cannotWrite(path, err)
	}
	buffered := bufio.NewWriterSize(out.file, 1<<16)
	err = write(buffered)
	if err == nil {
		err = buffered.Flush()
	}
	if err == nil {
		err = out.commit()
	}
	if err != nil {
		out.discard()
		return cannotWrite(path, err)
	}
	return nil
}

// WriteBytes is WriteFile for content that is already in memory.
func WriteBytes(path string, content []byte) error {
	return WriteFile(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// CheckWritable reports whether WriteFile could start on path, and changes nothing.
func CheckWritable(path string) error {
	if info, err := os.Stat(path); err == nil && isStream(info) {
		return nil // Opening a pipe would use it up.
	}
	out, err := open(path)
	if err != nil {
		return cannotWrite(path, err)
	}
	out.discard()
	return nil
}

// output is a file being written. It takes the name target at the end, unless that is empty.
type output struct {
	file   *os.File
	target string
}

func isStream(info fs.FileInfo) bool { return !info.IsDir() && !info.Mode().IsRegular() }

func open(path string) (output, error) {
	if path == "" {
		return output{}, errors.New("the name is empty")
	}
	info, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return output{}, err
	}
	if info != nil && info.IsDir() {
		return output{}, errors.New("it is a folder")
	}
	target, err := followLinks(path)
	if descriptor, ok := descriptorAt(target); ok {
		file, err := duplicate(descriptor)
		return output{file: file}, err
	}
	if info != nil && isStream(info) {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		return output{file: file}, err
	}
	if err != nil {
		return output{}, err
	}
	mode := fs.FileMode(0o666)
	if info != nil {
		mode = info.Mode().Perm()
	}
	sibling := filepath.Join(filepath.Dir(target), ".itdl-"+rand.Text()+".tmp")
	file, err := os.OpenFile(sibling, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil && info != nil {
		copyOwner(file, info)
		_ = file.Chmod(mode) // undoes the umask; some file systems have no modes
	}
	return output{file, target}, err
}

// followLinks stops at a descriptor, which Linux shows as a link to its file. The path must hold no loop.
func followLinks(path string) (string, error) {
	for {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(cmp.Or(folder, "."))
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, name)
		target, notLink := os.Readlink(path)
		if _, ok := descriptorAt(path); ok || notLink != nil {
			return path, nil //nolint:nilerr // Readlink fails on whatever is no link.
		}
		path = target
		if !filepath.IsAbs(target) {
			path = folder + string(filepath.Separator) + target // Join would drop a link before ".."
		}
	}
}

// descriptorAt returns the number of the descriptor of this process that a path with no linked folders names.
func descriptorAt(path string) (int, bool) {
	descriptors, absent := filepath.EvalSymlinks("/dev/fd")
	path, _ = filepath.Abs(path)
	number, notNumber := strconv.Atoi(filepath.Base(path))
	return number, absent == nil && notNumber == nil && filepath.Dir(path) == descriptors
}

func (o output) commit() error {
	if o.target == "" {
		return o.file.Close()
	}
	if err := errors.Join(o.file.Sync(), o.file.Close()); err != nil {
		return err
	}
	return os.Rename(o.file.Name(), o.target)
}

func (o output) discard() {
	_ = o.file.Close()
	if o.target != "" {
		_ = os.Remove(o.file.Name())
	}
}

// cannotWrite names the user's path in place of the sibling's.
func cannotWrite(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
