package dataset

import (
	"slices"
	"testing"
)

func TestGroupsAreNoFeatures(t *testing.T) {
	for _, subject := range []string{"{code}", "S{code}"} {
		set := mustRead(t, pets("subject,a,b,c,d,kind", subject+",{x},{pet}"), Options{Group: "subject"})
		if wantPets(t, set, "cat dog eel"); len(set.Groups) != petCount || distinct(set.Groups) != 3 {
			t.Errorf("the groups are %q", set.Groups)
		}
		for _, later := range []string{pets("subject,a,b,c,d,kind", subject+",{x},{pet}"), pets("", subject+",{x},{pet}"), pets("a,b,c,d,kind", "{x},{pet}")} {
			wantPets(t, mustRead(t, later, set.ReadOptions()), "cat dog eel")
		}
	}
}

func TestIdentifiersNameTheSamples(t *testing.T) {
	training := mustRead(t, pets("id,a,b,c,d,kind", "K{id},{x},{pet}"), Options{})
	set := mustRead(t, "d,id,a,b,c\n1,K7,2,3,4\n1,K2,2,3,4\n", training.ReadOptions())
	if training.Names[1] != "K5" || !slices.Equal(set.Names, []string{"K7", "K2"}) {
		t.Errorf("the names are %q, and later %q", training.Names, set.Names)
	}
}
