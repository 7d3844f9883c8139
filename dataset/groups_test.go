package dataset_test

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
)

func TestNoGroupStraddlesASplit(t *testing.T) {
	for name, class := range map[string]func(row int) int{"pure": func(row int) int { return row % 12 % 3 }, "mixed": func(row int) int { return row % 7 }} {
		data := &dataset.Set{X: mat.NewDense(60, 1, nil)}
		for row := range 60 {
			data.Labels, data.Groups = append(data.Labels, fmt.Sprint(class(row))), append(data.Groups, fmt.Sprint("subject ", row%12))
		}
		kept, held, err := data.Split(0.25, 1)
		folds, foldsErr := data.Folds(4, 1)
		if err != nil || foldsErr != nil {
			t.Fatal(err, foldsErr)
		}
		sides := [][2]*dataset.Set{{kept, held}}
		for _, fold := range folds {
			sides = append(sides, [2]*dataset.Set{data.Subset(fold.Train), data.Subset(fold.Test)})
		}
		for _, side := range sides {
			if len(side[1].Groups) != 15 || slices.ContainsFunc(side[1].Groups, func(g string) bool { return slices.Contains(side[0].Groups, g) }) {
				t.Errorf("%s groups: kept %v and held %v", name, side[0].Groups, side[1].Groups)
			}
		}
		if _, err := data.Folds(13, 1); err == nil {
			t.Error("12 groups were dealt into 13 folds")
		}
	}
}
