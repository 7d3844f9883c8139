package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/itdl-go/itdl/dataset"
)

// testFlags say how --test differs from the training data.
type testFlags struct{ labels, x, y, sheet string }

func (t *testFlags) declare(flags *pflag.FlagSet) {
	flags.StringVar(&t.labels, "test-labels", "", "`FILE` with one label for each sample of --test")
	flags.StringVar(&t.x, "test-x-var", "", "`NAME` of the samples in a .mat, .npz or HDF5 --test (default: --x-var)")
	flags.StringVar(&t.y, "test-y-var", "",
		"`NAME` of their labels (default: --y-var, or found if --test-x-var is given)")
	flags.StringVar(&t.sheet, "test-sheet", "", "`NAME` or number of the sheet in a workbook --test (default: --sheet)")
}

func (t testFlags) check(hasTest bool) error {
	if t != (testFlags{}) && !hasTest {
		return usageError{errors.New("--test-labels, --test-sheet, --test-x-var and --test-y-var need --test")}
	}
	return nil
}

// read loads a test set as the training data was read.
func (t testFlags) read(
	ctx context.Context, c *console, r readFlags, path string, training *dataset.Set,
) (*dataset.Set, error) {
	r = r.like(training.ReadOptions())
	r.LabelsFile = t.labels
	r.Sheet = cmp.Or(t.sheet, r.Sheet)
	r.YVar = cmp.Or(t.y, r.YVar)
	if t.x != "" {
		r.XVar, r.YVar = t.x, t.y
	}
	test, err := r.read(ctx, c, path)
	if err != nil {
		return nil, err
	}
	if test.Labels == nil {
		return nil, fmt.Errorf("%s has no labels; name their file with --test-labels", path)
	}
	noteScaleBeside(c, path, test, training)
	return test, nil
}
