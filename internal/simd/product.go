package simd

// Mode says how a product meets what its destination holds.
type Mode int

// The modes. The assembly relies on their values.
const (
	Set   Mode = iota // c = a·b
	Add               // c += a·b
	Scale             // c *= a·b, entry by entry
)

// Rows is a matrix whose entry (i, j) is Data[i·Stride + j].
type Rows struct {
	Data   []float64
	Stride int
}

// From returns the part of m that starts at entry (i, j).
func (m Rows) From(i, j int) Rows { return Rows{m.Data[i*m.Stride+j:], m.Stride} }

// Row returns the first n entries of row i.
func (m Rows) Row(i, n int) []float64 { return m.Data[i*m.Stride:][:n] }

// Strided returns m as a left operand.
func (m Rows) Strided() Strided { return Strided{m.Data, m.Stride, 1} }

// Strided is a matrix whose entry (i, j) is Data[i·RowStep + j·ColumnStep].
type Strided struct {
	Data                []float64
	RowStep, ColumnStep int
}

// T returns the transpose of m.
func (m Strided) T() Strided { return Strided{m.Data, m.ColumnStep, m.RowStep} }

// From returns the part of m that starts at entry (i, j).
func (m Strided) From(i, j int) Strided {
	return Strided{m.Data[i*m.RowStep+j*m.ColumnStep:], m.RowStep, m.ColumnStep}
}

// Product combines a·b (rows × depth by depth × columns) into c on one thread, for
// operands that fit the cache. Columns is a multiple of Lanes. An empty product does nothing.
func Product(mode Mode, rows, columns, depth int, a Strided, b, c Rows) {
	if rows == 0 || columns == 0 || depth == 0 {
		return
	}
	if columns%Lanes != 0 {
		panic("simd: columns are not padded")
	}
	// The kernels check no bounds.
	_ = a.Data[(rows-1)*a.RowStep+(depth-1)*a.ColumnStep]
	_ = b.Data[(depth-1)*b.Stride+columns-1]
	_ = c.Data[(rows-1)*c.Stride+columns-1]
	active.product(mode, rows, columns, depth, a, b, c)
}
