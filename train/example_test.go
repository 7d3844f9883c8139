package train_test

import (
	"context"
	"fmt"
	"log"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

func ExampleFit() {
	ctx := context.Background()
	training, test, err := dataset.Digits().Split(0.5, 1)
	if err != nil {
		log.Fatal(err)
	}
	model, err := train.Fit(ctx, training, train.Config{
		Mode:       train.Shared,
		Sparsity:   9,
		Update:     train.Update{Objective: objectives.NCA()},
		Classifier: train.Classifier{Kind: train.KNN},
	})
	if err != nil {
		log.Fatal(err)
	}
	evaluation, err := model.Evaluate(ctx, test)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Dictionaries()[0].Atoms.Dims())
	fmt.Println("above 95%:", evaluation.Accuracy > 0.95)
	// Output:
	// 9 64
	// above 95%: true
}
