//go:build unix

package store

import (
	"io/fs"
	"os"
	"syscall"
)

// duplicate shares the descriptor's position and its append flag, which opening its path would not.
func duplicate(descriptor int) (*os.File, error) {
	copied, err := syscall.Dup(descriptor)
	if err != nil {
		return nil, err
	}
	syscall.CloseOnExec(copied)
	return os.NewFile(uintptr(copied), ""), nil
}

// copyOwner goes as far as the user's rights do.
func copyOwner(file *os.File, old fs.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok && file.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = file.Chown(-1, int(stat.Gid))
	}
}
