package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/page"
)

// noteOutliers names the cells of a table that lie so far out that they would decide its scaling, or are fill values.
func (f *configFlags) noteOutliers(c *console, path string, data *dataset.Set) {
	const deviations, listed = 100, 4
	if data.Width > 0 || f.Scaling == features.Robust || f.Scaling == features.RobustUnit {
		return
	}
	scaler, err := features.FitScaler(data.X, features.Robust)
	if err != nil { // Training reports it.
		return
	}
	var places []string
	for i := range data.X.RawMatrix().Rows {
		var far []int
		for j, v := range data.X.RawRowView(i) {
			if scaler.Spread[j] > 0 && math.Abs(v-scaler.Offset[j]) > deviations*scaler.Spread[j] {
				far = append(far, j)
			}
		}
		if far != nil {
			places = append(places, describeCells(data, i, far))
		}
	}
	// Many are the data's nature, as in spectra and counts. That matters less where the scaling bounds them.
	isBounded := f.Scaling == "" && f.Encoder.LearnsFrom() == encoders.FromNothing && f.Features.String() == ""
	many := data.X.RawMatrix().Rows / 20
	if isBounded {
		many /= 5
	}
	if places == nil || len(places) > max(listed, many) {
		return
	}
	if len(places) > listed {
		places = append(places[:listed], fmt.Sprintf("and %d more rows", len(places)-listed))
	}
	remedy := "--scale robust resists them, and --preset auto tries it"
	if isBounded {
		remedy = "the scaling limits their say, but if they stand for gaps, leave those empty and add --missing"
	}
	c.note(fmt.Sprintf("note: %s has outliers, over %d deviations from their column's median: %s; %s",
		path, deviations, strings.Join(places, "; "), remedy))
}

// describeCells names the first of some cells in a row.
func describeCells(data *dataset.Set, row int, columns []int) string {
	name := strconv.Itoa(columns[0] + 1)
	if data.Columns != nil {
		name = strconv.Quote(data.Columns[columns[0]])
	}
	text := fmt.Sprintf("%g at row %d, column %s", data.X.At(row, columns[0]), row+1, name)
	if len(columns) > 1 {
		text += fmt.Sprintf(", and %d more in that row", len(columns)-1)
	}
	return text
}

// onlyClass returns the class that every sample was taken for, if the samples are of several.
func onlyClass(classes []string, confusion [][]int) string {
	var named, present []int
	for i, row := range confusion {
		for j, count := range row {
			if count > 0 {
				named, present = append(named, j), append(present, i)
			}
		}
	}
	if slices.Min(named) < slices.Max(named) || slices.Min(present) == slices.Max(present) {
		return ""
	}
	return classes[named[0]]
}

func noteOnlyClass(c *console, subject, class string) {
	if class != "" {
		c.note(printable(fmt.Sprintf("warning: %s only ever names one class, %q; if the classes are unequal, "+
			"try --class-weight balanced", subject, class)))
	}
}

// suggestAuto speaks up if settings that no search chose lose to their baseline.
func (f *configFlags) suggestAuto(c *console, s *score) {
	if s.accuracies == nil {
		return
	}
	if b := s.Baselines; b != nil && !f.preset.searches && max(b.LinearSVM, b.GaussianSVM) > s.Accuracy {
		c.note(fmt.Sprintf("note: the model is %s a plain SVM; "+
			"--preset auto searches for better settings", page.Versus(s.Accuracy, max(b.LinearSVM, b.GaussianSVM))))
	}
}

// suggestImages points from quick to the preset that suits images better.
func (f *configFlags) suggestImages(c *console, data *dataset.Set) {
	const smallestSide = 8
	if f.preset.name == "quick" && min(data.Width, data.Height) >= smallestSide && !f.readsImages() {
		c.note("note: on images, --preset images takes longer than quick, and is usually far more accurate")
	}
}
