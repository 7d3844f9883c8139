package store

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// WriteFile replaces path with what write produces. The content goes to a
// sibling file that is synced and then renamed, so a failure or a kill leaves
// the old file whole. A device or a pipe is written in place.
func WriteFile(path string, write func(io.Writer) error) error {
	out, err := open(path)
	if err != nil {
		return cannotWrite(path, err)
	}
	buffered := bufio.NewWriterSize(out.file, 1<<16)
	if err = write(buffered); err == nil {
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
	mode := fs.FileMode(0o666)
	info, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return output{}, err
	}
	if err == nil {
		if info.IsDir() {
			return output{}, errors.New("it is a folder")
		}
		if isStream(info) {
			file, err := os.OpenFile(path, os.O_WRONLY, 0)
			return output{file: file}, err
		}
		mode = info.Mode().Perm()
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return output{}, err
		}
	}
	sibling := filepath.Join(filepath.Dir(path), ".itdl-"+rand.Text()+".tmp")
	file, err := os.OpenFile(sibling, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	return output{file, path}, err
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
