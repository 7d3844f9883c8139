package test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// withSubjects writes 30 subjects, each of four equal rows of noise. Only a split within a subject can score well.
func withSubjects(t *testing.T) shell {
	s := newShell(t)
	random := rand.New(rand.NewPCG(1, 2))
	var table strings.Builder
	table.WriteString("subject,a,b,weight,class\n")
	for subject := range 30 {
		row := fmt.Sprintf("%.3f,%.3f,1.5,%c", random.NormFloat64(), random.NormFloat64(), 'a'+subject%2)
		for _, spelling := range []string{"%d", "%d.0", "%d", "+%d"} {
			fmt.Fprintf(&table, spelling+",%s\n", subject, row)
		}
	}
	s.write("subjects.csv", table.String())
	return s
}

const nearestSubject = " --classifier knn --neighbors 1 --iterations 0"

func TestSpellingsOfANumberAreOneGroup(t *testing.T) {
	_, notes := withSubjects(t).exit(0, "crossval subjects.csv --group subject"+nearestSubject)
	if !strings.Contains(notes, " 30 groups") {
		t.Errorf("the notes are\n%s", notes)
	}
}

func TestPartsOfASplitKeepGroupsAndSideData(t *testing.T) {
	for _, kind := range []string{"npz", "csv"} {
		t.Run(kind, func(t *testing.T) {
			s := withSubjects(t)
			part := "a." + kind
			s.run("split subjects.csv --group subject --side weight --train " + part + " --test b." + kind)
			for _, flags := range []string{"", " --group subject --side weight"} {
				_, notes := s.exit(0, "crossval "+part+nearestSubject+flags)
				for _, want := range []string{"96 samples of 2 features", " 24 groups", `side data "weight"`} {
					if !strings.Contains(notes, want) {
						t.Errorf("with %q the notes lack %q:\n%s", flags, want, notes)
					}
				}
			}
			whole := s.ask("crossval " + part + nearestSubject).Accuracy
			torn := s.ask("crossval " + part + nearestSubject + " --group none").Accuracy
			if whole > 0.75 || torn < 0.9 {
				t.Errorf("noise scores %v with its groups, and %v without", whole, torn)
			}
			s.run("train " + part + " --test b." + kind + " -o m.itdl")
			s.run("eval m.itdl subjects.csv")
		})
	}
}

func TestConvertKeepsGroupsAndSideData(t *testing.T) {
	s := withSubjects(t)
	s.run("convert subjects.csv --group subject --side weight -o once.npz")
	s.run("convert once.npz -o twice.csv")
	if got := s.read("twice.csv"); !strings.HasPrefix(got, "a,b,group:subject,side:weight,label\n") {
		t.Errorf("got %.80q", got)
	}
	if _, notes := s.exit(0, "convert twice.csv -o bare.npy"); !strings.Contains(notes, "no place for") {
		t.Errorf("the notes are\n%s", notes)
	}
}
