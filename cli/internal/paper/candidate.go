package paper

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

// candidate is a setting of ITDL.
type candidate struct {
	name   string
	config train.Config
}

// method trains on signals that are already scaled. With Init set to Given, it starts from the lesson's shared dictionary.
func (c candidate) method() method {
	return method{c.name, func(ctx context.Context, data *lesson) (_ *predictor, err error) {
		config := c.config
		config.Scaling, config.Seed = features.Unscaled, data.seed
		config.Atoms, config.Sparsity = data.limits(config.Atoms, config.Sparsity)
		if config.Init == train.InitGiven {
			if config.InitialAtoms, err = data.dictionary(ctx); err != nil {
				return nil, err
			}
		}
		model, err := train.Fit(ctx, data.set(), config)
		if err != nil {
			return nil, err
		}
		predict := func(ctx context.Context, x *mat.Dense) ([]int, error) {
			return predictClasses(ctx, model, data.classes, x)
		}
		chosen := fmt.Sprintf("%d distinct atoms selected; %s", distinctAtoms(model), describeClassifier(model.Classifier()))
		return &predictor{predict, inputWidth(model), chosen}, nil
	}}
}

// selectionOnly is the candidate without its update.
func (c candidate) selectionOnly() candidate {
	c.name, c.config.Update.Skip = c.name+", no update", true
	return c
}

// inputWidth counts the numbers that the model's classifier gets for a signal.
func inputWidth(model *train.Model) (width int) {
	for _, dictionary := range model.Dictionaries() {
		width += dictionary.Atoms.RawMatrix().Rows
		if model.Classifier().Residuals {
			width++
		}
	}
	return width
}

// distinctAtoms counts the atoms of the initial dictionary that any class selected.
func distinctAtoms(model *train.Model) int {
	var atoms []int
	for _, dictionary := range model.Dictionaries() {
		atoms = append(atoms, dictionary.Selection.Atoms...)
	}
	slices.Sort(atoms)
	return len(slices.Compact(atoms))
}

func predictClasses(ctx context.Context, model *train.Model, classes []string, x *mat.Dense) ([]int, error) {
	names, err := model.Predict(ctx, x)
	predicted := make([]int, len(names))
	for i, name := range names {
		predicted[i] = slices.Index(classes, name)
	}
	return predicted, err
}

func plusReconstruction(objective objectives.Objective, weight float64) objectives.Objective {
	return objectives.Sum(objectives.Term{Weight: 1, Objective: objective}, objectives.Term{Weight: weight, Objective: objectives.Reconstruction()})
}
