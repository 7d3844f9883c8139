package npy

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/format/unpack"
)

// IsArchive reports whether content starts as a zip file, such as a .npz, does.
func IsArchive(content []byte) bool {
	return bytes.HasPrefix(content, []byte("PK\x03\x04")) || bytes.HasPrefix(content, []byte("PK\x05\x06"))
}

// ParseArchive lists the arrays in a .npz file. That of scipy.sparse.save_npz has one, X.
func ParseArchive(ctx context.Context, content []byte) ([]array.Variable, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, fmt.Errorf("the .npz or zip file is cut short or damaged: %w", err)
	}
	var variables []array.Variable
	var claimed int64
	for _, file := range archive.File {
		name, isArray := strings.CutSuffix(file.Name, ".npy")
		if !isArray {
			continue
		}
		claimed += int64(min(file.UncompressedSize64, uint64(limit.Bytes)+1))
		if err := limit.Expansion(int64(len(content)), claimed); err != nil {
			return nil, err
		}
		load := sync.OnceValues(func() (*array.Array, error) { return parseMember(ctx, content, file) })
		variables = append(variables, array.Variable{Name: name, Load: load})
	}
	if len(variables) == 0 {
		return nil, otherArchive(archive.File)
	}
	if find(variables, "format") >= 0 && find(variables, "shape") >= 0 && find(variables, "data") >= 0 {
		load := sync.OnceValues(func() (*array.Array, error) { return parseSparse(variables) })
		return []array.Variable{{Name: "X", Load: load}}, nil
	}
	return variables, nil
}

func find(variables []array.Variable, name string) int {
	return slices.IndexFunc(variables, func(v array.Variable) bool { return v.Name == name })
}

func parseMember(ctx context.Context, content []byte, file *zip.File) (*array.Array, error) {
	start, err := file.DataOffset()
	if err != nil || start < 0 || start > int64(len(content)) ||
		file.CompressedSize64 > uint64(int64(len(content))-start) {
		return nil, errors.New("the archive claims more than it holds: it is cut short or damaged")
	}
	data := content[start:][:file.CompressedSize64]
	switch file.Method {
	case zip.Store:
	case zip.Deflate:
		open := func(source io.Reader) (io.Reader, error) { return flate.NewReader(source), nil }
		data, err = unpack.Bytes(ctx, data, open, int64(file.UncompressedSize64))
		if err != nil {
			return nil, err
		}
	default:
		return nil, fmt.Errorf("zip method %d is not one that NumPy writes", file.Method)
	}
	if crc32.ChecksumIEEE(data) != file.CRC32 {
		return nil, errors.New("its checksum is wrong: the file is damaged")
	}
	return Parse(data)
}

// otherArchive says what a zip file without arrays is.
func otherArchive(files []*zip.File) error {
	for _, file := range files {
		switch {
		case strings.HasPrefix(file.Name, "xl/"), file.Name == "content.xml":
			return errors.New("it is a workbook in the .ods or .xlsb format; save it as .xlsx or as CSV")
		case strings.HasSuffix(file.Name, ".pkl"):
			return errors.New("it is a PyTorch file, whose pickles can run code and are refused; " +
				"save the tensors with numpy.savez" + text.PythonAdvice)
		}
	}
	return errors.New("it is a zip archive without NumPy arrays; unpack it first")
}

func parseSparse(variables []array.Variable) (*array.Array, error) {
	numbers, format := map[string][]float64{}, ""
	for _, variable := range variables {
		part, err := variable.Load()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", variable.Name, err)
		}
		numbers[variable.Name] = part.Floats()
		if variable.Name == "format" {
			format = strings.Join(part.Text(), "")
		}
	}
	if len(numbers["shape"]) != 2 {
		return nil, errors.New("the sparse array is not a matrix")
	}
	rows, columns := int(numbers["shape"][0]), int(numbers["shape"][1])
	switch format {
	case "csr":
		return array.FromCompressed(rows, columns, numbers["indptr"], numbers["indices"], numbers["data"])
	case "csc":
		transposed, err := array.FromCompressed(columns, rows, numbers["indptr"], numbers["indices"], numbers["data"])
		if err != nil {
			return nil, err
		}
		return transposed.ToFront(1), nil
	case "coo":
		return array.FromEntries(rows, columns, numbers["row"], numbers["col"], numbers["data"])
	}
	return nil, fmt.Errorf("the sparse format %q is not read; save X.tocsr()", format)
}
