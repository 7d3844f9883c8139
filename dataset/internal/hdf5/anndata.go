package hdf5

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/array"
)

// members are the datasets of a group that together are one array.
type members struct {
	object
	addresses map[string]uint64
}

// composite returns the loader of a group that is one array, as AnnData writes them,
// and the members that it is made of.
// They are nil for any other group.
func (o object) composite(links []link) (load func() *array.Array, parts []string) {
	m := members{o, map[string]uint64{}}
	for _, l := range links {
		m.addresses[l.name] = l.address
	}
	switch {
	case o.isMATLAB:
	case m.has("data", "indices", "indptr"):
		return m.sparse, []string{"data", "indices", "indptr", "shape"}
	case m.has("codes", "categories") && o.attribute("encoding-type") != nil:
		return m.categorical, []string{"codes", "categories"}
	case m.has("values", "mask") && strings.HasPrefix(o.textAttribute("encoding-type"), "nullable"):
		return m.nullable, []string{"values", "mask"}
	}
	return nil, nil
}

func (m members) has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool {
		return m.addresses[name] == 0 || m.addresses[name] == undefined
	})
}

func (m members) load(name string) *array.Array {
	return m.file.object(m.addresses[name]).dataset().array()
}

// sparse reads compressed rows or columns. The shape is an attribute, or a member as 10x Genomics writes it.
func (m members) sparse() *array.Array {
	stored := cmp.Or(m.arrayAttribute("shape"), m.arrayAttribute("h5sparse_shape"))
	if stored == nil && m.has("shape") {
		stored = m.load("shape")
	}
	if stored == nil || len(stored.Floats()) != 2 {
		refuse("it is a sparse matrix without a shape of two numbers; save it with scipy.sparse.save_npz")
	}
	shape := stored.Floats()
	require(min(shape[0], shape[1]) >= 0 && max(shape[0], shape[1]) <= math.MaxInt32)
	rows, columns := int(shape[0]), int(shape[1])
	starts := m.load("indptr").Floats()
	format := m.textAttribute("encoding-type") + m.textAttribute("h5sparse_format") + m.textAttribute("format")
	byColumns := strings.HasPrefix(format, "csc")
	if !byColumns && !strings.HasPrefix(format, "csr") {
		if rows == columns {
			refuse(`it is a square sparse matrix that does not say whether it is by rows; ` +
				`give it the attribute encoding-type, "csr_matrix" or "csc_matrix"`)
		}
		byColumns = len(starts) == columns+1
	}
	if byColumns {
		rows, columns = columns, rows
	}
	matrix, err := array.FromCompressed(rows, columns, starts, m.load("indices").Floats(), m.load("data").Floats())
	check(err)
	if byColumns {
		return matrix.ToFront(1)
	}
	return matrix
}

func (m members) categorical() *array.Array { return m.spell(m.load("codes"), m.load("categories")) }

// spell gives each code its category. The code -1 is a missing value, and gives empty text.
func (f *file) spell(codes, categories *array.Array) *array.Array {
	names := categories.Labels()
	f.reserve(16 * int64(codes.Len()))
	text := make([]string, codes.Len())
	for i, code := range codes.Floats() {
		require(code >= -1 && code < float64(len(names)))
		if code >= 0 {
			text[i] = names[int(code)]
		}
	}
	return array.FromText([]int{len(text)}, array.RowMajor, text)
}

// nullable reads values of which the masked ones are missing.
func (m members) nullable() *array.Array {
	values := m.load("values")
	mask := m.load("mask").Floats()
	require(len(mask) == values.Len())
	text := values.Text()
	numbers := slices.Clone(values.Floats())
	for i, isMissing := range mask {
		if isMissing != 0 && values.IsText() {
			text[i] = ""
		} else if isMissing != 0 {
			numbers[i] = math.NaN()
		}
	}
	if values.IsText() {
		return array.FromText([]int{len(text)}, array.RowMajor, text)
	}
	return array.FromFloats(len(numbers), 1, numbers)
}

// indexName is empty unless the group is a data frame.
func (o object) indexName() string {
	if o.isMATLAB {
		return ""
	}
	return o.textAttribute("_index")
}

// asFrame gives a data frame's index its usual name too, and joins the codes of AnnData 0.7 with their categories.
func (f *file) asFrame(prefix, index string, members []array.Variable) (columns []array.Variable) {
	const usualIndex, categoriesGroup = "_index", "__categories/"
	byName := map[string]array.Variable{}
	for _, member := range members {
		byName[strings.TrimPrefix(member.Name, prefix)] = member
	}
	for _, member := range members {
		name := strings.TrimPrefix(member.Name, prefix)
		if strings.HasPrefix(name, categoriesGroup) {
			continue
		}
		if categories, isCoded := byName[categoriesGroup+name]; isCoded {
			codes := member
			member = f.lazily(member.Name, func() *array.Array {
				return f.spell(mustLoad(codes), mustLoad(categories))
			})[0]
		}
		columns = append(columns, member)
		if name == index && index != usualIndex {
			columns = append(columns, array.Variable{Name: prefix + usualIndex, Load: member.Load})
		}
	}
	return columns
}

func mustLoad(variable array.Variable) *array.Array {
	a, err := variable.Load()
	check(err)
	return a
}
