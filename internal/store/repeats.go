package store

import (
	"bytes"
	"errors"
	"hash/maphash"

	"github.com/itdl-go/itdl/internal/memory"
)

// A part that repeats an earlier one is stored as the path to that, as in {"same_as":["dictionaries",0,"atoms"]}.
const (
	referenceStart = `{"same_as":[`
	referenceEnd   = `]}`
	// smallestRepeat is the size in bytes from which a repeat is worth a reference.
	smallestRepeat = 512
)

// rewriter copies a JSON text, and lets replace put other text in the place of any part.
type rewriter struct {
	out     []byte
	replace func(path string, part Part) []byte
	// copied, if not nil, is told where in out each part begins, once it is complete.
	copied func(path string, start int)
}

func (w *rewriter) write(path string, part Part) {
	start := len(w.out)
	if other := w.replace(path, part); other != nil {
		w.out = append(w.out, other...)
		return
	}
	done := 0
	for _, inner := range part.Parts {
		w.out = append(w.out, part.Text[done:inner.start]...)
		if path == "" {
			w.write(inner.Key, inner)
		} else {
			w.write(path+","+inner.Key, inner)
		}
		done = inner.start + len(inner.Text)
	}
	w.out = append(w.out, part.Text[done:]...)
	if w.copied != nil {
		w.copied(path, start)
	}
}

// ShareRepeats replaces each large part that repeats an earlier one with a reference to that.
func ShareRepeats(text []byte) ([]byte, error) {
	root, err := Outline(text)
	if err != nil {
		return nil, err
	}
	type original struct {
		path string
		text []byte
	}
	originals := map[uint64]original{}
	seed := maphash.MakeSeed()
	w := rewriter{out: make([]byte, 0, len(text))}
	w.replace = func(path string, part Part) []byte {
		if len(part.Text) < smallestRepeat {
			return part.Text
		}
		hash := maphash.Bytes(seed, part.Text)
		if first := originals[hash]; bytes.Equal(first.text, part.Text) {
			return []byte(referenceStart + first.path + referenceEnd)
		}
		originals[hash] = original{path, part.Text}
		return nil
	}
	w.write("", root)
	return w.out, nil
}

// ExpandRepeats undoes [ShareRepeats].
func ExpandRepeats(text []byte) ([]byte, error) {
	if !bytes.Contains(text, []byte(referenceStart)) {
		return text, nil
	}
	root, err := Outline(text)
	if err != nil {
		return nil, err
	}
	const mostGrowth = 100 // References to references could otherwise double the size each time.
	places := map[string][2]int{}
	w := rewriter{out: make([]byte, 0, 2*len(text))}
	w.copied = func(path string, start int) { places[path] = [2]int{start, len(w.out)} }
	w.replace = func(_ string, part Part) []byte {
		path, isReference := bytes.CutPrefix(part.Text, []byte(referenceStart))
		if !isReference || err != nil {
			return nil
		}
		place, isKnown := places[string(bytes.TrimSuffix(path, []byte(referenceEnd)))]
		if !isKnown || len(w.out) > mostGrowth*len(text) {
			err = errors.New("a part is said to repeat another, which does not come before it")
			return nil
		}
		err = memory.Check("the model", int64(place[1]-place[0]))
		return w.out[place[0]:place[1]]
	}
	w.write("", root)
	return w.out, err
}
