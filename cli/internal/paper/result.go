package paper

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/compare"
)

// Result is what a run measured. Accuracies are fractions.
type Result struct {
	Dataset string `json:"dataset"`
	Title   string `json:"title"`
	Splits  int    `json:"splits"`
	Seed    uint64 `json:"seed"`
	// Training and Test count a split's images.
	Training int `json:"training_samples"`
	Test     int `json:"test_samples"`
	// Rows are scored on the test part.
	Rows []Row `json:"rows"`
	// Quoted is copied from the paper, and was not measured.
	Quoted Quoted `json:"quoted"`
	// Validation scores the winner of each step of the search, inside the training part.
	Validation Trials `json:"validation"`
	// Remedies scores single changes to the paper's protocol, inside the first split's training part.
	Remedies Trials   `json:"remedies,omitempty"`
	Figures  []Figure `json:"figures"`
	Notes    []string `json:"notes"`
	Files    []string `json:"files"`
	// Seconds is the whole run's.
	Seconds float64 `json:"seconds"`
}

// Row is a method's test accuracy.
type Row struct {
	Name string `json:"name"`
	// Accuracy and Std are the mean and sample deviation over the splits. One split has a deviation of 0.
	Accuracy float64 `json:"accuracy"`
	Std      float64 `json:"std"`
	// Seconds is the mean time to fit the chosen settings and to predict.
	Seconds float64 `json:"seconds"`
	// Dimensions is the mean width of the classifier's input.
	Dimensions float64   `json:"dimensions"`
	Splits     []Outcome `json:"splits"`
}

// Outcome is a method's result on one split.
type Outcome struct {
	Accuracy   float64 `json:"accuracy"`
	Dimensions int     `json:"dimensions"`
	Features   string  `json:"features"`
	Settings   string  `json:"settings"`
	Seconds    float64 `json:"seconds"`
	// FeatureSeconds and SearchSeconds come on top: for extraction, and for the choice among candidates.
	FeatureSeconds float64 `json:"feature_seconds"`
	SearchSeconds  float64 `json:"search_seconds"`
}

// Trial is a candidate's accuracy on held-out training images.
type Trial struct {
	Name       string `json:"name"`
	Features   string `json:"features"`
	Dimensions int    `json:"dimensions"`
	// Accuracy is the mean of Splits.
	Accuracy float64   `json:"accuracy"`
	Splits   []float64 `json:"splits"`
}

// Trials are listed as they were first scored.
type Trials []Trial

// Quoted is one of the paper's tables.
type Quoted struct {
	Source string      `json:"source"`
	Rows   []QuotedRow `json:"rows"`
}

// QuotedRow is an accuracy as the paper gives it.
type QuotedRow struct {
	Name     string  `json:"name"`
	Accuracy float64 `json:"accuracy"`
}

// Figure is a figure's file, and the numbers behind it.
type Figure struct {
	// Number is that of the paper's figure.
	Number int     `json:"number"`
	File   string  `json:"file"`
	Points []Point `json:"points"`
}

// Point is one model's test result in a figure.
type Point struct {
	Name       string  `json:"name"`
	Mode       string  `json:"mode"`
	Sparsity   int     `json:"sparsity"`
	Iterations int     `json:"iterations"`
	Accuracy   float64 `json:"accuracy"`
	// RMSE is that of the reconstructed signals' entries.
	RMSE float64 `json:"rmse"`
}

// addOutcome adds a split to the named row.
func (r *Result) addOutcome(name string, outcome Outcome) {
	index := slices.IndexFunc(r.Rows, func(row Row) bool { return row.Name == name })
	if index < 0 {
		index, r.Rows = len(r.Rows), append(r.Rows, Row{Name: name})
	}
	row := &r.Rows[index]
	row.Splits = append(row.Splits, outcome)
	var accuracies, seconds, dimensions []float64
	for _, o := range row.Splits {
		accuracies = append(accuracies, o.Accuracy)
		seconds = append(seconds, o.Seconds)
		dimensions = append(dimensions, float64(o.Dimensions))
	}
	row.Accuracy = stat.Mean(accuracies, nil)
	row.Seconds = stat.Mean(seconds, nil)
	row.Dimensions = stat.Mean(dimensions, nil)
	if len(accuracies) > 1 {
		row.Std = stat.StdDev(accuracies, nil)
	}
}

// add adds a split's score to the trial of the same name and features.
func (ts *Trials) add(features string, r compare.Row) {
	index := slices.IndexFunc(*ts, func(t Trial) bool { return t.Name == r.Name && t.Features == features })
	if index < 0 {
		index, *ts = len(*ts), append(*ts, Trial{Name: r.Name, Features: features, Dimensions: int(r.Dimensions)})
	}
	trial := &(*ts)[index]
	trial.Splits = append(trial.Splits, r.Accuracy)
	trial.Accuracy = stat.Mean(trial.Splits, nil)
}
