package train_test

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"log"
	"os"
	"path/filepath"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/train"
)

// savedModel stands for a file that a service would embed with //go:embed.
func savedModel(data *dataset.Set) []byte {
	model, err := train.Fit(context.Background(), data, train.Config{})
	if err != nil {
		log.Fatal(err)
	}
	folder, _ := os.MkdirTemp("", "example")
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, "model.itdl")
	_ = model.Save(path)
	content, _ := os.ReadFile(path)
	return content
}

func ExampleRead_record() {
	const table = "height,soil,species\n21,clay,oak\n24,clay,oak\n19,clay,oak\n11,sand,ash\n14,sand,ash\n12,clay,ash\n"
	ctx := context.Background()
	trees, err := dataset.Decode(ctx, "trees.csv", []byte(table), dataset.Options{})
	if err != nil {
		log.Fatal(err)
	}

	model, err := train.Read(bytes.NewReader(savedModel(trees)))
	if err != nil {
		log.Fatal(err)
	}
	sample, err := dataset.FromRecords(ctx, model.ReadOptions(), map[string]string{"soil": "clay", "height": "22.5"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Predict(ctx, sample.X))
	// Output: [oak] <nil>
}

func ExampleRead_image() {
	ctx := context.Background()
	digits, _, err := dataset.Digits().Split(0.8, 0)
	if err != nil {
		log.Fatal(err)
	}
	digits.X.Scale(1.0/16, digits.X) // as the pixels of image files, which run from 0 to 1

	model, err := train.Read(bytes.NewReader(savedModel(digits)))
	if err != nil {
		log.Fatal(err)
	}
	stroke := image.NewGray(image.Rect(0, 0, 32, 32)) // It is resized to the model's 8×8.
	for y := range 32 {
		copy(stroke.Pix[y*32+12:], bytes.Repeat([]byte{255}, 10))
	}
	sample, err := dataset.FromImages(ctx, model.ReadOptions(), stroke)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Predict(ctx, sample.X))
	// Output: [1] <nil>
}
