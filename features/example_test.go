package features_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
)

func ExampleFit() {
	ctx := context.Background()
	training, held, err := dataset.Digits().Split(0.25, 0)
	if err != nil {
		log.Fatal(err)
	}
	spec, err := features.Parse("hog,pca:40")
	if err != nil {
		log.Fatal(err)
	}
	pipeline, _, err := features.Fit(ctx, spec, training.X, features.Settings{Width: 8, Height: 8})
	if err != nil {
		log.Fatal(err)
	}
	signals, err := pipeline.Transform(ctx, held.X)
	if err != nil {
		log.Fatal(err)
	}
	_, columns := signals.Dims()
	fmt.Println(pipeline.Spec())
	fmt.Println(pipeline.Inputs(), "pixels become", columns, "features")
	// Output:
	// hog:cells=4:bins=12:signed=yes:blur=0.3,pca:40
	// 64 pixels become 40 features
}

func ExampleShifted() {
	image := mat.NewDense(1, 4, []float64{1, 2, 3, 4})
	shifted, originals, err := features.Shifted(image, 2, 2, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(originals), shifted.RawRowView(0), shifted.RawRowView(2))
	// Output: 9 [1 2 3 4] [3 4 3 4]
}
