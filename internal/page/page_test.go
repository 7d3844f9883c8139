package page

import (
	"math"
	"strings"
	"testing"
)

func TestTextStaysText(t *testing.T) {
	table := Table{{"<b>", "x"}, {"<script>\x00\xff", "a\tb\nc"}}
	document := string(Document("</title><script>", table.HTML()))
	if strings.Contains(document, "<script") || !strings.Contains(document, "<td>&lt;script&gt;��</td><td>a b c</td>") {
		t.Error(document)
	}
	if got, want := table.Text(), "<b>         x\n<script>��  a b c\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestVersus(t *testing.T) {
	for want, pair := range map[string][2]float64{
		"level with": {0.5, 0.5}, "2.50 points above": {0.925, 0.9}, "10.00 points below": {0.8, 0.9}, "less than 0.01 points below": {0.9, 0.90001},
	} {
		if got := Versus(pair[0], pair[1]); got != want {
			t.Errorf("Versus%v = %q, want %q", pair, got, want)
		}
	}
}

// Wilson's bounds are the p that lie 1.96 of their own standard errors from the measurement.
func TestInterval(t *testing.T) {
	low, high := Interval(0.9, 50)
	for p, want := range map[float64]float64{low: -1.96, high: 1.96} {
		if z := (p - 0.9) / math.Sqrt(p*(1-p)/50); math.Abs(z-want) > 1e-3 {
			t.Errorf("the bound %v is at z = %v", p, z)
		}
	}
}
