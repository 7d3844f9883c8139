package dataset

import (
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func TestSideColumnsAreNoFeaturesAndSurviveWriting(t *testing.T) {
	table := []byte("a,weight,site,b,class\n1,0.5,north,2,x\n3,1.5,south,4,y\n5,2.5,north,6,x\n")
	set, err := Decode(t.Context(), "data", table, Options{Side: []string{"2", "domain=site"}})
	want := map[string][]float64{"weight": {0.5, 1.5, 2.5}, "domain": {0, 1, 0}}
	if err != nil || !reflect.DeepEqual(set.Side, want) || fmt.Sprint(set.Columns) != "[a b]" {
		t.Fatalf("got %+v, %v", set, err)
	}
	for _, later := range []string{string(table), "a,b\n1,2\n"} {
		if again, err := Decode(t.Context(), "data", []byte(later), set.ReadOptions()); err != nil || fmt.Sprint(again.X.RawRowView(0)) != "[1 2]" {
			t.Errorf("a later file gives %+v, %v", again, err)
		}
	}
	for _, name := range []string{"set.csv", "set.npz"} {
		path := filepath.Join(t.TempDir(), name)
		if err := Write(path, set); err != nil {
			t.Fatal(err)
		}
		if again, err := Read(t.Context(), path, Options{Side: []string{"weight", "domain"}}); err != nil || !reflect.DeepEqual(again.Side, want) || !reflect.DeepEqual(again.Labels, set.Labels) {
			t.Errorf("%s gives %+v, %v", name, again, err)
		}
	}
	for want, side := range map[string][]string{"needs a value in every row": {"weight"}, "twice": {"w=a", "w=b"}, "one of the columns": {"absent"}} {
		if _, err := Decode(t.Context(), "data", []byte(strings.Replace(string(table), "1.5", "", 1)), Options{Side: side}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
