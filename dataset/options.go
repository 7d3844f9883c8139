package dataset

// Options settle what a file leaves open. The zero value works for most files.
// Errors name the options by their command-line flags, given here in brackets.
type Options struct {
	// Label [--label] picks a table's label column: its name, "first", "last",
	// its number from 1, or "none", which also drops the labels of any other
	// format. By default the column is found if there is no doubt about it.
	Label string
	// LabelsFile [--labels] holds one label a sample, as text, IDX, NumPy or
	// MATLAB. By default the labels come from the data.
	LabelsFile string
	// Width and Height [--image-size WxH] resize images. On a table of
	// Width×Height features they declare the shape. By default nothing is resized.
	Width, Height int
	// Include and Exclude [--include, --exclude] are patterns, as for [path.Match],
	// on an image's name, its path within the folder, or a folder on that path.
	// By default every image is read.
	Include, Exclude []string
	// XVar and YVar [--x-var, --y-var] name the samples and the labels in a .mat
	// or .npz file. By default they are found by their names and shapes.
	XVar, YVar string
	// Transpose [--transpose] says that samples are columns. By default they are
	// rows, unless the number of labels shows otherwise.
	Transpose bool
	// AllowMissing [--missing] reads empty cells, NA and NaN as NaN. By default
	// they are errors. Inf is always one.
	AllowMissing bool

	// Encoding [--encoding] is the text's encoding, such as "windows-1252". By
	// default it is UTF-8, UTF-16 or UTF-32, whichever the file is.
	Encoding string
	// Delimiter [--delimiter] is one character, or "tab", "space", "comma" or
	// "semicolon". By default it is found.
	Delimiter string
	// Decimal [--decimal] is the decimal mark, "." or ",". The other mark may then
	// group thousands. By default it is found.
	Decimal string
	// Header [--header] is "yes" if a table's first row names its columns, or "no".
	// By default it is found.
	Header string

	// Features is the width that a model expects, or 0 if there is no model. It
	// pads LIBSVM rows, tells a table with labels from one without, and makes any
	// other width an error.
	Features int
	// Columns is the [Set.Columns] of a model's training data. If the file has
	// names too, its columns are matched by name. By default they keep their order.
	Columns []string
	// LabelColumn is the [Set.LabelColumn] of a model's training data. Unlike
	// Label, it is used only if the table has a column to spare.
	LabelColumn string

	// Progress, if not nil, is called as a folder's images are read, one call at a time.
	Progress func(done, total int)
}
