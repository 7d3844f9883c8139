package compare

import "testing"

func TestPatchesNeedAClearLeadWhereOneSplitDecides(t *testing.T) {
	method := decisions[len(decisions)-1]
	for images, want := range map[int]float64{3000: method.margin, 60_000: dropMargin} {
		s := searchState{samples: images, classes: 10, columns: 784, imageWidth: 28, imageHeight: 28}.with(gaussian(4, 1))
		var answers []searchState
		for _, answer := range s.answersTo(method.options) {
			answers = append(answers, s.with(answer))
		}
		if !onPatches(answers[len(answers)-1]) {
			t.Fatalf("patches are not tried on %d images", images)
		}
		if got := marginFor(method, answers); got != want {
			t.Errorf("on %d images the margin is %g, not %g", images, got, want)
		}
	}
}
