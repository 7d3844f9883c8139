package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// digitsText writes digits as optdigits has them, with the label last, or as USPS does, with it first and pixels in [-1, 1].
func digitsText(set *Set, asUSPS, labelled bool) string {
	var out strings.Builder
	for i, label := range set.Labels {
		var cells []string
		for _, value := range set.X.RawRowView(i) {
			if asUSPS {
				value = value/8 - 1
			}
			cells = append(cells, fmt.Sprint(value))
		}
		if labelled && asUSPS {
			cells = slices.Insert(cells, 0, label)
		} else if labelled {
			cells = append(cells, label)
		}
		out.WriteString(strings.Join(cells, " ") + "\n")
	}
	return out.String()
}

func TestDigits(t *testing.T) {
	set := Digits()
	names, _ := set.Classes()
	if rows, columns := set.X.Dims(); rows != 1797 || columns != 64 || len(names) != 10 || set.Width != 8 || mat.Sum(set.X) != 561718 {
		t.Errorf("%d×%d in classes %q, with sum %v", rows, columns, names, mat.Sum(set.X))
	}
}

func TestDigitLabelsAreFoundWithoutAFlag(t *testing.T) {
	digits := Digits()
	for asUSPS, column := range map[bool]string{true: "first", false: "last"} {
		trained := mustRead(t, digitsText(digits, asUSPS, true), Options{})
		if trained.LabelColumn != column || !slices.Equal(trained.Labels, digits.Labels) {
			t.Fatalf("the labels came from %q, want %q", trained.LabelColumn, column)
		}
		_, err := readContent(t, digitsText(digits, asUSPS, false), Options{})
		wantError(t, err, "--label")

		model := Options{Features: 64, LabelColumn: column}
		for _, size := range []int{1, 2, 3, 5, 12, 40} {
			for start := 0; start < 1700; start += 97 {
				rows := make([]int, size)
				for i := range rows {
					rows[i] = start + i
				}
				short := digits.Subset(rows)
				for labelled, want := range map[bool][]string{true: short.Labels, false: nil} {
					set, err := Decode(t.Context(), "data", []byte(digitsText(short, asUSPS, labelled)), model)
					if err != nil || !slices.Equal(set.Labels, want) {
						t.Fatalf("%d rows from %d, labels %s: got %v, %v", size, start, column, set, err)
					}
				}
			}
		}
	}
}

func BenchmarkReadText(b *testing.B) {
	content := []byte(strings.Repeat(digitsText(Digits(), true, true), 16))
	b.SetBytes(int64(len(content)))
	b.ResetTimer()
	for range b.N {
		if _, err := Decode(b.Context(), "data", content, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
