package store

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// ErrOtherKind is wrapped by the error for a file that does not start as the envelope does.
var ErrOtherKind = errors.New("wrong kind of file")

// Envelope is a file format: the line "KIND VERSION LENGTH SHA256", and then a body of that length and hash.
type Envelope struct {
	Kind    string
	Version int
}

func (e Envelope) header(body []byte) string {
	return fmt.Sprintf("%s %d %d %x\n", e.Kind, e.Version, len(body), sha256.Sum256(body))
}

// Write replaces path atomically.
func (e Envelope) Write(path string, body []byte) error {
	return WriteFile(path, func(w io.Writer) error {
		_, err := io.WriteString(w, e.header(body))
		if err == nil {
			_, err = w.Write(body)
		}
		return err
	})
}

// Read returns the body of a whole, unaltered file of this kind, and of this version or an earlier one.
func (e Envelope) Read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	body, err := e.Open(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return body, nil
}

// Open is Read for any source.
func (e Envelope) Open(source io.Reader) ([]byte, error) {
	r := bufio.NewReader(source)
	line, lineErr := r.ReadSlice('\n')
	header := string(line)
	fields, ok := strings.CutPrefix(header, e.Kind+" ")
	var version, length int64
	_, scanErr := fmt.Sscan(fields, &version, &length)
	switch {
	case header != "" && strings.HasPrefix(e.Kind+" ", header), ok && errors.Is(lineErr, io.EOF):
		return nil, errors.New("the file is truncated within its first line")
	case !ok:
		return nil, fmt.Errorf("%w: it does not start with %q", ErrOtherKind, e.Kind)
	case version > int64(e.Version):
		return nil, fmt.Errorf("format version %d is newer than this release reads (%d); upgrade itdl",
			version, e.Version)
	case scanErr != nil || version < 1 || length < 0:
		return nil, errors.New("the file was altered: its first line is damaged")
	}
	// Memory follows the bytes that are there, not the length that is claimed.
	body, err := io.ReadAll(io.LimitReader(r, length))
	if err != nil {
		return nil, err
	}
	if int64(len(body)) < length {
		return nil, fmt.Errorf("the file is truncated: it holds %d of %d bytes", len(body), length)
	}
	if _, err := r.ReadByte(); err == nil || header != (Envelope{e.Kind, int(version)}).header(body) {
		return nil, errors.New("the file was altered: its checksum does not match")
	}
	return body, nil
}
