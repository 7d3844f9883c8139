package dataset

import (
	"context"
	_ "embed"
)

//go:embed digits.csv.gz
var digitsFile []byte

// Digits returns 1797 handwritten digits of 8×8 pixels, with values from 0 to 16
// and labels "0" to "9". Each call returns a new copy.
//
// They are the test set of "Optical Recognition of Handwritten Digits" by
// E. Alpaydin and C. Kaynak (1998), from the UCI Machine Learning Repository,
// in the file that scikit-learn distributes.
func Digits() *Set {
	set, err := Decode(context.Background(), "digits", digitsFile, Options{Label: "last", Width: 8, Height: 8})
	if err != nil {
		panic("dataset: the embedded digits are damaged: " + err.Error())
	}
	set.Notes = []string{"UCI handwritten digits (Alpaydin and Kaynak, 1998)"}
	return set
}
