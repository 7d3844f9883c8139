package compare_test

import (
	"context"
	"fmt"
	"log"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/train"
)

// A method of your own, here the simplest baseline, meets itdl on the same folds.
func ExampleMethod() {
	guess := func(_ context.Context, trial *train.Trial, _ uint64) (*train.Answer, error) {
		classes, _ := trial.Training.Classes()
		held, _ := trial.Held.Dims()
		answer := new(train.Answer)
		for range held {
			answer.Predicted = append(answer.Predicted, classes[0])
		}
		return answer, nil
	}
	neighbors := train.Config{Classifier: train.Classifier{Kind: train.KNN, Neighbors: 1}}
	rows, err := compare.Run(context.Background(), dataset.Digits(), []compare.Candidate{
		{Name: "always the first class", Method: guess},
		{Name: "nearest neighbour", Method: compare.Plain(neighbors)},
	}, compare.Settings{Folds: 3})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range rows {
		fmt.Printf("%s: %.1f\n", row.Name, row.Accuracy)
	}
	// Output:
	// always the first class: 0.1
	// nearest neighbour: 1.0
}
