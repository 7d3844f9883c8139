package dataset

import (
	"bytes"
	"context"
	"errors"

	"github.com/itdl-go/itdl/dataset/internal/hdf5"
	"github.com/itdl-go/itdl/dataset/internal/idx"
	"github.com/itdl-go/itdl/dataset/internal/matfile"
	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/npy"
	"github.com/itdl-go/itdl/internal/format/text"
)

// arrayFile is a file of arrays. The variable of a format that holds only one has no name.
type arrayFile struct {
	format    string
	variables []array.Variable
}

const formatMATLAB = "MATLAB"

// parseBinary returns nil, and no error, for content that may be text or an image.
func (r *reader) parseBinary(ctx context.Context, content []byte) (*arrayFile, error) {
	single := func(format string, parse func([]byte) (*array.Array, error)) (*arrayFile, error) {
		a, err := parse(content)
		return &arrayFile{format, []array.Variable{{Load: func() (*array.Array, error) { return a, nil }}}}, err
	}
	switch {
	case npy.Is(content):
		return single("NumPy .npy", npy.Parse)
	case idx.Is(content):
		return single("IDX", idx.Parse)
	case npy.IsArchive(content):
		variables, err := npy.ParseArchive(ctx, content)
		return &arrayFile{"NumPy .npz", variables}, err
	case hdf5.Is(content):
		variables, err := hdf5.Parse(ctx, content, r.predates(declaredRules))
		if hdf5.IsMATLAB(content) {
			return &arrayFile{formatMATLAB, variables}, err
		}
		return &arrayFile{"HDF5", variables}, err
	case matfile.Is(content):
		variables, err := matfile.Parse(ctx, content)
		return &arrayFile{formatMATLAB, variables}, err
	}
	for _, format := range foreignFormats {
		if bytes.HasPrefix(content[min(format.offset, len(content)):], []byte(format.signature)) {
			return nil, errors.New("it is " + format.advice)
		}
	}
	return nil, nil
}

const pythonAdvice = text.PythonAdvice

const pickleAdvice = "a Python pickle, which can run code and is refused; " +
	"save the arrays with numpy.savez('data.npz', X=X, y=y)" + pythonAdvice

const jsonAdvice = "JSON; if it is a model, check the order of the arguments, and if it has a record on each line, " +
	"convert it with pandas.read_json('in.jsonl', lines=True).to_parquet('out.parquet')" + pythonAdvice

// foreignFormats are not read, but are known well enough to say what to do.
var foreignFormats = []struct {
	offset            int
	signature, advice string
}{
	{0, "MATLAB 7.3 MAT-file", "a MAT-file that is cut short or damaged"},
	{0, "MATLAB 5.0 MAT-file", "a MAT-file that is cut short or damaged"},
	{0, "# Created by Octave", "in Octave's text format; save it again with save -v7"},
	{0, "%%MatrixMarket", "a Matrix Market file; " +
		"convert it with scipy.sparse.save_npz('out.npz', scipy.io.mmread('in.mtx'))" + pythonAdvice},
	{0, "\x80\x02", pickleAdvice},
	{0, "\x80\x03", pickleAdvice},
	{0, "\x80\x04", pickleAdvice},
	{0, "\x80\x05", pickleAdvice},
	{0, "PARE\x15", "an encrypted Parquet file; save it without the encryption"},
	{0, "\xff\xff\xff\xff", "an Arrow stream, or of no known format; save the table with to_parquet" + pythonAdvice},
	{5, "\x00\x00\x00{\"", "a safetensors file; save the tensors with numpy.savez" + pythonAdvice},
	{0, "SQLite format 3", "an SQLite database; export the table as CSV" + pythonAdvice},
	{0, "CDF\x01", "a classic NetCDF file; save it as NetCDF-4, which is HDF5" + pythonAdvice},
	{0, "$FL2", "an SPSS file; save it as CSV" + pythonAdvice},
	{0, "<stata_dta>", "a Stata file; save it as CSV" + pythonAdvice},
	{4, "ftypheic", "a HEIC image; convert it to JPEG or PNG"},
	{4, "ftypavif", "an AVIF image; convert it to JPEG or PNG"},
	{
		0, "ARROW1\x00", "a Feather file; convert it with pandas.read_feather('in.feather').to_parquet('out.parquet')" +
			pythonAdvice,
	},
	{0, "RDX3\n", "an R data file; save the table with write.csv"},
	{0, "X\n\x00\x00\x00", "an R data file; save the table with write.csv"},
	{
		0, "\xd0\xcf\x11\xe0", "an Excel workbook in the old .xls format, or one with a password; " +
			"save it as a plain .xlsx or as CSV",
	},
	{0, "\xfd7zXZ\x00", "compressed with xz; unpack it first"},
	{0, "\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"},
	{0, "7z\xbc\xaf", "a 7-Zip archive; unpack it first"},
	{257, "ustar\x00", "a tar archive; unpack it first"},
	{257, "ustar  \x00", "a tar archive; unpack it first"},
	{0, "version https://git-lfs", "a Git LFS pointer, not the data; run git lfs pull"},
	{0, "<!DOCTYPE", "a web page, not the data; the download may have failed"},
	{0, "<!doctype", "a web page, not the data; the download may have failed"},
	{0, "<html", "a web page, not the data; the download may have failed"},
	{0, "itdl-model ", "a model, not a data set; check the order of the arguments"},
	{0, "itdl-checkpoint ", "a checkpoint, not a data set; train --resume continues from it"},
	{0, "[{\"", "JSON; convert it with pandas.read_json('in.json').to_csv('out.csv')" + pythonAdvice},
	{0, "{\"", jsonAdvice},
	{0, "{\n", jsonAdvice},
}
