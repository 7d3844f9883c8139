package cell

import (
	"math"
	"strconv"
	"testing"
)

func FuzzNumberAgreesWithStrconv(f *testing.F) {
	for _, seed := range []string{"0", "-0", "0.1", "-.948", "5.", ".", "-", "1.2.3", "999999999999999", "0.1234567890123", "9007199254740993", "1e-3", "+2", "1_0", "nan"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, ok := Number(text)
		want, wantOK := long(text)
		if ok != wantOK || ok && math.Float64bits(got) != math.Float64bits(want) {
			t.Errorf("Number(%q) = %v, %v; strconv gives %v, %v", text, got, ok, want, wantOK)
		}
	})
}

func TestEveryShortDecimalIsRoundedCorrectly(t *testing.T) {
	for i := range 100000 {
		text := strconv.FormatFloat(float64(i)*1.000037e-3, 'f', i%13, 64)
		got, _ := Number(text)
		if want, _ := strconv.ParseFloat(text, 64); got != want {
			t.Fatalf("Number(%q) = %v", text, got)
		}
	}
}

func TestLabel(t *testing.T) {
	for text, want := range map[string]string{
		"+1": "1", "1.0": "1", "\t1e0\u00a0": "1", "-0": "0", "1000000": "1000000", "0x1": "0x1",
		"9007199254740993": "9007199254740993", "e\u0301": "é",
	} {
		if got := Label(text); got != want {
			t.Errorf("Label(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "@a": "'@a", "-1+1": "'-1+1", "\t=1": "'\t=1", "  =1": "'  =1", "'=1": "''=1",
		"-1": "-1", "+1": "+1", "cat": "cat", "'tis": "'tis", "": "",
	} {
		if got := Escape(text); got != want || Unescape(got) != text {
			t.Errorf("Escape(%q) = %q, which comes back as %q; want %q", text, got, Unescape(got), want)
		}
	}
}
