//go:build unix

package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

// A shell opens the log, for > or for >>, and writes to it before and after.
func TestADescriptorIsWrittenWhereItStands(t *testing.T) {
	for _, flag := range []int{os.O_APPEND, os.O_TRUNC} {
		folder := t.TempDir()
		path, link := filepath.Join(folder, "log"), filepath.Join(folder, "stdout")
		log, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|flag, 0o666)
		if err != nil {
			t.Fatal(err)
		}
		descriptor := fmt.Sprint("/dev/fd/", log.Fd())
		_, before := log.WriteString("a")
		err = errors.Join(before, os.Symlink(descriptor, link), CheckWritable(link), WriteBytes(descriptor, []byte("b")), WriteBytes(link, []byte("c")))
		_, after := log.WriteString("d")
		if content, _ := os.ReadFile(path); errors.Join(err, after, log.Close()) != nil || string(content) != "abcd" {
			t.Errorf("the log holds %q; %v, %v", content, err, after)
		}
	}
}

func TestReplacingAFileKeepsItsMode(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o027))
	path := filepath.Join(t.TempDir(), "model")
	for _, want := range []os.FileMode{0o640, 0o666, 0o600, 0o775} { // the first is a new file's
		_ = os.Chmod(path, want)
		if err := WriteBytes(path, nil); err != nil {
			t.Fatal(err)
		}
		if info, _ := os.Stat(path); info.Mode() != want {
			t.Errorf("the mode is %v, want %v", info.Mode(), want)
		}
	}
}

func TestALinkToAnAbsentFileStays(t *testing.T) {
	folder := t.TempDir()
	link := filepath.Join(folder, "link")
	err := errors.Join(os.Symlink("target", link), WriteBytes(link, []byte("new")))
	if content, _ := os.ReadFile(filepath.Join(folder, "target")); err != nil || string(content) != "new" {
		t.Errorf("the target holds %q, %v", content, err)
	}
}
