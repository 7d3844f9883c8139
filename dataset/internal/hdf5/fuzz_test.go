package hdf5

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/itdl-go/itdl/internal/format/unpack"
)

// FuzzParse overwrites two stretches of a golden file, which reaches far deeper than bytes at random do.
// Every variable must then fail to load, or hold what its shape says.
func FuzzParse(f *testing.F) {
	var files [][]byte
	for i, name := range []string{"old.h5.gz", "new.h5.gz", "splits.h5.gz", "v73.mat.gz", "cells.h5ad.gz", "groups.h5.gz"} {
		content, err := os.ReadFile(filepath.Join("../../../test/testdata/formats", name))
		if err == nil {
			content, _, err = unpack.File(f.Context(), content)
		}
		if err != nil {
			f.Fatal(err)
		}
		files = append(files, content)
		f.Add(uint8(i), uint32(900), []byte{0xff}, uint32(20000), []byte{})
	}
	f.Fuzz(func(t *testing.T, file uint8, first uint32, a []byte, second uint32, b []byte) {
		content := bytes.Clone(files[int(file)%len(files)])
		copy(content[first%uint32(len(content)):], a)
		copy(content[second%uint32(len(content)):], b)
		variables, _ := Parse(t.Context(), content, false)
		for _, variable := range variables {
			if loaded, err := variable.Load(); err == nil && loaded.Len() < 1<<20 && len(loaded.Floats())+len(loaded.Text()) != loaded.Len() {
				t.Fatalf("%s does not hold %s values", variable.Name, loaded)
			}
		}
	})
}

// FuzzLZF requires any input to be refused, or to stay within its buffer.
func FuzzLZF(f *testing.F) {
	f.Add([]byte("\x01ab\x20\x01\xe0\x05\x00"))
	f.Fuzz(func(t *testing.T, packed []byte) {
		const room = 300
		buffer := make([]byte, 2*room)
		var plain []byte
		source := &file{}
		_ = source.try(func() { plain = source.unpackLZF(buffer[:room], packed) })
		if len(plain) > room || !bytes.Equal(buffer[room:], make([]byte, room)) {
			t.Fatalf("%d bytes were written to a buffer of %d", len(plain), room)
		}
	})
}
