package dataset

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset/internal/libsvm"
)

func (r *reader) readLIBSVM(ctx context.Context, content string) (*Set, error) {
	if r.Transpose || r.namesColumn() && r.Label != "first" || r.picksColumns() {
		return nil, errors.New("it is LIBSVM text, where each line is a sample with its label first; " +
			"leave out --label, --group, --ignore and --transpose")
	}
	file, err := libsvm.Parse(ctx, content, r.AllowMissing, r.isUnlabeled)
	if err != nil {
		return nil, err
	}
	// A model that was trained on LIBSVM text has settled the numbering and the width.
	isSettled, width := r.Layout.record.LIBSVM && r.Features > 0, r.expectedWidth()
	var kept []int
	if isSettled && len(r.Layout.record.Kept) == r.Features {
		kept, width = r.Layout.record.Kept, r.Layout.record.Width
	}
	set := &Set{Labels: file.Labels, Layout: Layout{layoutRecord{LIBSVM: true}}, Notes: []string{"LIBSVM text"}}
	set.ZeroBased = r.ZeroBased || file.ZeroBased || !isSettled && file.Having(0, 0) > 0
	first := 1
	if set.ZeroBased {
		first = 0
		set.note("features are numbered from 0")
	}
	if own := file.Last() - first + 1; !isSettled {
		width = max(width, own)
		if own < width && first == 1 {
			// scikit-learn counts from 0, and a file whose first feature is always zero does not show it.
			set.note("features are taken to be numbered from 1, and those after %d of %d to be zero; "+
				"if they are numbered from 0, as scikit-learn's are, add --zero-based", own, width)
		}
	} else if err := checkNumbering(set, file, first, width); err != nil {
		return nil, err
	}
	if r.Features == 0 && r.MaxFeatures > 0 && r.MaxFeatures < width {
		kept = file.Commonest(first, r.MaxFeatures)
		set.Layout.record.Kept, set.Layout.record.Width = kept, width
	}
	if kept != nil {
		set.note("kept the %d of %d features that were most frequent in training", len(kept), width)
		file.Keep(first, kept)
		width = len(kept)
	}
	values, err := file.Dense(first, width)
	if err != nil {
		if width > 0 {
			r.libsvmRows = file.Rows()
		}
		return nil, err
	}
	set.X = mat.NewDense(file.Rows(), width, values)
	return set, nil
}

// checkNumbering notes features that the model lacks, and refuses a file that fits the other numbering far better.
func checkNumbering(set *Set, file *libsvm.File, first, width int) error {
	below, above := file.Having(0, first-1), file.Having(first+width, file.Last())
	switch {
	case 4*below > file.Rows() && file.Last() < width:
		return fmt.Errorf("%d of its rows have a feature 0, but the model's training file was numbered from 1; "+
			"if this one is numbered from 0, add --zero-based to eval or predict, and if both are, to train", below)
	case 4*above > file.Rows() && first == 0 && file.Last() == width && file.Having(0, 0) == 0:
		return fmt.Errorf("its features run from 1 to %d, but the model's training file was numbered from 0; "+
			"if this one is numbered from 1, add --zero-based=false to eval or predict", width)
	case below > 0:
		set.note("features are numbered from 1, as in training, so feature 0 is left out of %d rows; "+
			"if both files are numbered from 0, train with --zero-based", below)
	}
	if above > 0 {
		set.note("features after %d were not seen in training, and are left out of %d rows", first+width-1, above)
	}
	return nil
}
