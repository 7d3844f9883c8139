package store

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
)

func TestARepeatIsStoredOnce(t *testing.T) {
	large := `{"data":"` + strings.Repeat("x", smallestRepeat) + `\\"}`
	inner := `{"a \"{[":` + large + `,"b":` + large + `}`
	text := `{"first":[1,"]",` + inner + `],"again":` + inner + `,"note":"{\"same_as\":[0]}"}`
	shared, err := ShareRepeats([]byte(text))
	if err != nil || !json.Valid(shared) || bytes.Count(shared, []byte(large)) != 1 {
		t.Fatalf("got %s, %v", shared, err)
	}
	if !bytes.Contains(shared, []byte(`"again":{"same_as":["first",2]}`)) {
		t.Errorf("the reference is not a path: %s", shared)
	}
	if whole, err := ExpandRepeats(shared); err != nil || string(whole) != text {
		t.Errorf("it expands to %s, %v", whole, err)
	}
	for _, bad := range []string{`{"a":{"same_as":["b"]},"b":[]}`, `{"a":{"same_as":[]}}`, `{"a":{"same_as":["b`} {
		if _, err := ExpandRepeats([]byte(bad)); err == nil {
			t.Errorf("%s is accepted", bad)
		}
	}
}

func FuzzRepeats(f *testing.F) {
	f.Add([]byte(`{"a":[1,{"b":"\\"}],"c":{"same_as":["a",1]}}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		whole, err := ExpandRepeats(text)
		if err == nil && json.Valid(text) && text[0] == '{' && !json.Valid(whole) {
			t.Errorf("%s expands to %s", text, whole)
		}
	})
}
