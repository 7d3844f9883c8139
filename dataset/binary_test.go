package dataset

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func npyFile(descr, shape, data string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s)}\n", descr, shape)
	return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + data
}

func doubles(values ...float64) string {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(data)
}

// matFile has one big-endian matrix of doubles, X, stored as signed bytes.
func matFile(rows, columns uint32, data string) string {
	words := []uint32{14, 48 + uint32(len(data)), 6, 8, 6, 0, 5, 8, rows, columns, 1<<16 | 1, 'X' << 24, 1, uint32(len(data))}
	body, _ := binary.Append(nil, binary.BigEndian, words)
	return fmt.Sprintf("%-124s\x01\x00MI%s%s", "MATLAB 5.0 MAT-file", body, data)
}

func pngHeader(side uint32) string {
	chunk, _ := binary.Append([]byte("IHDR"), binary.BigEndian, []uint32{side, side})
	chunk = append(chunk, 8, 0, 0, 0, 0)
	return "\x89PNG\r\n\x1a\n\x00\x00\x00\x0d" + string(binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk)))
}

func TestArrays(t *testing.T) {
	const idxStack = "\x00\x00\x08\x03\x00\x00\x00\x02\x00\x00\x00\x01\x00\x00\x00\x02\x01\x02\x03\xff"
	square := npyFile("<f8", "2, 2", doubles(1, 2, 3, 4))
	for name, test := range map[string]struct {
		content string
		options Options
		values  []float64
		labels  string
	}{
		"IDX":             {idxStack, Options{}, []float64{1, 2, 3, 255}, ""},
		"IDX resized":     {idxStack, Options{Width: 1, Height: 1}, []float64{1.5, 129}, ""},
		"signed":          {npyFile(">i2", "2, 1", "\xff\xfe\x01\x00"), Options{}, []float64{-2, 256}, ""},
		"half":            {npyFile("<f2", "2, 1", "\x00\xc1\x01\x00"), Options{}, []float64{-2.5, 0x1p-24}, ""},
		"channels last":   {npyFile("|u1", "2, 2, 1, 3", "\x07\x07\x07\x00\x00\x00\x02\x02\x02\x03\x03\x03"), Options{}, []float64{7, 0, 2, 3}, ""},
		"channels first":  {npyFile("|u1", "2, 3, 1, 2", "\x07\x00\x07\x00\x07\x00\x02\x03\x02\x03\x02\x03"), Options{}, []float64{7, 0, 2, 3}, ""},
		"transposed":      {square, Options{Transpose: true}, []float64{1, 3, 2, 4}, ""},
		"label column":    {square, Options{Label: "last"}, []float64{1, 3}, "2 4"},
		"as in training":  {square, Options{Features: 1, LabelColumn: "last"}, []float64{1, 3}, "2 4"},
		"big-endian .mat": {matFile(2, 2, "\x01\x02\x03\xff"), Options{}, []float64{1, 3, 2, -1}, ""},
	} {
		t.Run(name, func(t *testing.T) { wantSet(t, mustRead(t, test.content, test.options), 2, test.values, test.labels) })
	}
}

func TestBadBinaryFilesAreRefusedWithoutTheAllocation(t *testing.T) {
	bomb := strings.Repeat(gzipped(strings.Repeat("0", 4<<20)), 200)
	for name, test := range map[string]struct{ content, want string }{
		"NaN":             {npyFile("<f8", "2, 2", doubles(1, 2, math.NaN(), 4)), "row 2, column 1"},
		"Inf in a stack":  {npyFile("<f8", "2, 1, 1", doubles(1, math.Inf(1))), "image 2"},
		"no rows":         {npyFile("<f8", "0, 5", ""), "empty"},
		"vector":          {npyFile("|u1", "2,", "ab"), "--labels"},
		".npy overclaims": {npyFile("<f8", "40000, 40000", "ab"), "claims"},
		".npy overflows":  {npyFile("<f8", "4294967296, 4294967296", ""), "limit"},
		"text overclaims": {npyFile("<U0", "2000000000,", ""), "claims"},
		"IDX overclaims":  {"\x00\x00\x08\x02\x00\x00\xf0\x00\x00\x00\x70\x00ab", "claims"},
		".mat overclaims": {matFile(40000, 40000, "abcd"), "claims"},
		"LIBSVM too thin": {"1 1000000000:1\n", "limit"},
		"PGM overclaims":  {"P5 4000 4000 255 ab", "claims"},
		"PNG overclaims":  {pngHeader(11000), "bomb"},
		"gzip bomb":       {bomb, "bomb"},
		"gzip bomb twice": {gzipped(bomb), "bomb"},
		"gzip cut short":  {gzipped(cleanTable)[:30], "cut short"},
		"HDF5":            {"\x89HDF\r\n\x1a\n\x00", "cut short"},
		"MATLAB 7.3":      {"MATLAB 7.3 MAT-file", "cut short"},
		"pickle":          {"\x80\x04\x95", "pickle"},
		"unknown":         {"\x01\x02\x00\x03\x04\x05\x06\x07", "not text"},
	} {
		t.Run(name, func(t *testing.T) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := readContent(t, test.content, Options{})
			runtime.ReadMemStats(&after)
			wantError(t, err, "data: ", test.want)
			if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 64<<20 {
				t.Errorf("allocated %d MiB", allocated>>20)
			}
		})
	}
}

func TestHighlyCompressedDataIsRead(t *testing.T) {
	set := mustRead(t, gzipped(npyFile("|u1", "1000, 1000", strings.Repeat("\x00", 999999)+"\x07")), Options{})
	if got := set.X.At(999, 999); got != 7 {
		t.Errorf("the last value is %v, want 7", got)
	}
}

func TestReadReportsCauses(t *testing.T) {
	if _, err := Read(t.Context(), filepath.Join(t.TempDir(), "absent"), Options{}); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, save(t, t.TempDir(), "data", cleanTable), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled read gives %v", err)
	}
}

func TestAnUnknownFormatPointsToConversionAndPython(t *testing.T) {
	const unknown, feather, pickle = "\x01\x02\x00\x00\x03\x00\x00\x00\x07\xfe", "ARROW1\x00\x00", "\x80\x04\x95\x00"
	for _, content := range []string{unknown, feather, pickle, `{"a": 1}`} {
		_, err := readContent(t, content, Options{})
		wantError(t, err, "from itdl import ITDLClassifier")
	}
}
