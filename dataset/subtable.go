package dataset

import "math"

// withRows returns a table of the given rows, whose columns keep their types and roles.
func (t *table) withRows(rows []int) *table {
	part := *t
	part.rows = len(rows)
	part.source = pickedRows{t.source, rows}
	part.values = make([]float64, 0, len(rows)*t.width)
	for _, row := range rows {
		part.values = append(part.values, t.values[row*t.width:][:t.width]...)
	}
	part.columns = nil
	for _, whole := range t.columns {
		c := *whole
		c.table = &part
		c.spelled = pick(whole.spelled, rows)
		c.summed = nil
		c.countMissing()
		part.columns = append(part.columns, &c)
	}
	return &part
}

func (c *column) countMissing() {
	c.gaps = 0
	for row := range c.rows {
		if math.IsNaN(c.at(row)) {
			c.gaps++
		}
	}
}

// pickedRows is the cellSource of some of another's rows.
type pickedRows struct {
	cellSource
	rows []int
}

func (p pickedRows) Row(row int) []string { return p.cellSource.Row(p.rows[row]) }

func (p pickedRows) Place(row, column int) string { return p.cellSource.Place(p.rows[row], column) }

func (p pickedRows) Columns(columns ...int) [][]string {
	cells := p.cellSource.Columns(columns...)
	for k := range cells {
		cells[k] = pick(cells[k], p.rows)
	}
	return cells
}
