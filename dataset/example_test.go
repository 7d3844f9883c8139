package dataset_test

import (
	"context"
	"fmt"
	"log"

	"github.com/itdl-go/itdl/dataset"
)

func ExampleRead() {
	set, err := dataset.Read(context.Background(), "testdata/birds.csv", dataset.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(set.Columns, set.X.RawRowView(0), set.Labels)
	for _, note := range set.Notes {
		fmt.Println(note)
	}
	// Output:
	// [wing mass] [4.8 9.5] [wren robin wren]
	// text separated by semicolons, with a header, decimal commas
	// labels from column 3 ("species"): its name says so
}

func ExampleSet_Classes() {
	set := dataset.Set{Labels: []string{"10", "+1", "-1", "1.0", "2"}}
	fmt.Println(set.Classes())
	// Output: [-1 1 2 10] [3 1 0 1 2]
}

func ExampleSet_Split() {
	train, test, err := dataset.Digits().Split(0.25, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(train.Labels), len(test.Labels))
	// Output: 1346 451
}

func ExampleSet_Folds() {
	digits := dataset.Digits()
	folds, err := digits.Folds(3, 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, fold := range folds {
		fmt.Println(digits.Subset(fold.Train).X.Dims())
	}
	// Output:
	// 1198 64
	// 1198 64
	// 1198 64
}
