package features

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Check holds the steps, given as [Parse] reads them, to the rules that training relies on. On small images, they must
//
//   - give finite features, for a blank image too;
//   - leave the training rows unchanged;
//   - learn the same from the same seed;
//   - transform a row the same whichever others come with it;
//   - give the same features after they are saved and loaded.
//
// The built-in steps pass the same check.
func Check(steps string) error {
	spec, err := Parse(steps)
	if err != nil {
		return err
	}
	if err := spec.check(); err != nil {
		return fmt.Errorf("checking %q: %w", steps, err)
	}
	return nil
}

func (s Spec) check() error {
	const images, width, height = 40, 24, 20
	ctx := context.Background()
	settings := Settings{Width: width, Height: height}
	random := rand.New(rand.NewPCG(1, 1))
	x := mat.NewDense(images, width*height, nil)
	x.Apply(func(int, int, float64) float64 { return random.Float64() }, x)

	given := mat.DenseCopyOf(x)
	pipeline, want, err := Fit(ctx, s, given, settings)
	if err != nil {
		return err
	}
	if !mat.Equal(given, x) {
		return errors.New("it changes the training rows; work on a copy")
	}
	if _, err := pipeline.Transform(ctx, mat.NewDense(1, width*height, nil)); err != nil {
		return fmt.Errorf("on a blank image: %w", err)
	}

	_, again, err := Fit(ctx, s, x, settings)
	if err != nil {
		return err
	}
	if !mat.Equal(again, want) {
		return errors.New("two fits with one seed differ; draw from Input.Seed, and do not range over a map")
	}

	text, err := json.Marshal(pipeline)
	if err != nil {
		return err
	}
	var loaded Pipeline
	if err := json.Unmarshal(text, &loaded); err != nil {
		return fmt.Errorf("it cannot be loaded again: %w", err)
	}
	rows := []int{7, 1, 4}
	few, err := loaded.Transform(ctx, linalg.Rows(x, rows))
	if err != nil {
		return err
	}
	if !mat.Equal(few, linalg.Rows(want, rows)) {
		return errors.New("a row's features differ once it is saved and loaded, or among other rows; " +
			"keep all its state in Learned")
	}
	return nil
}
