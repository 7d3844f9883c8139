package store

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestAFailedWriteLeavesTheOldFileWhole(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "model")
	if err := WriteBytes(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	err := WriteFile(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		if content, _ := os.ReadFile(path); string(content) != "old" {
			t.Error("a kill at this point would have damaged the old file")
		}
		return syscall.ENOSPC
	})
	content, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(folder)
	if !errors.Is(err, syscall.ENOSPC) || string(content) != "old" || len(entries) != 1 {
		t.Errorf("got %v, the content %.10q and the files %v", err, content, entries)
	}
}

func TestWritingThroughALinkKeepsTheLink(t *testing.T) {
	folder := t.TempDir()
	target, link := filepath.Join(folder, "target"), filepath.Join(folder, "link")
	if err := errors.Join(WriteBytes(target, nil), os.Symlink(target, link)); err != nil {
		t.Skip(err)
	}
	err := WriteBytes(link, []byte("new"))
	if content, _ := os.ReadFile(target); err != nil || string(content) != "new" {
		t.Errorf("the target holds %q, %v", content, err)
	}
}

func TestCheckWritable(t *testing.T) {
	folder := t.TempDir()
	for _, path := range []string{folder, filepath.Join(folder, "absent", "model"), filepath.Join(folder, strings.Repeat("long", 100)), ""} {
		if err := CheckWritable(path); !strings.Contains(fmt.Sprint(err), "cannot write "+path) {
			t.Errorf("%q: got %v", path, err)
		}
	}
	err := CheckWritable(filepath.Join(folder, "model"))
	if entries, _ := os.ReadDir(folder); err != nil || len(entries) > 0 {
		t.Errorf("got %v, and left %v", err, entries)
	}
}
