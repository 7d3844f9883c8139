//go:build !unix

package store

import (
	"errors"
	"io/fs"
	"os"
)

func duplicate(int) (*os.File, error) { return nil, errors.ErrUnsupported }

func copyOwner(*os.File, fs.FileInfo) {}
