package features_test

import (
	"strings"
	"testing"

	"github.com/itdl-go/itdl/features"
)

func parse(t testing.TB, text string) features.Spec {
	t.Helper()
	spec, err := features.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v, want one with %q", err, part)
	}
}

func TestParseWritesOneForm(t *testing.T) {
	for text, want := range map[string]string{
		"":                             "",
		"none":                         "",
		"random:size=504 , whiten":     "random:504,whiten",
		"whiten:1e-2:size=3":           "whiten:ridge=0.01:size=3",
		"log,hog:signed=no:cells=5":    "log,hog:cells=5:signed=no",
		"sift:64:coding=counts,pca:10": "sift:words=64:coding=counts,pca:10",
	} {
		if got := parse(t, text); got.String() != want || got != parse(t, want) {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestParseSaysWhatIsValid(t *testing.T) {
	for text, part := range map[string]string{
		"surf":             "random, pca, whiten, unit, log, gray, deslant, hog, sift",
		"hog,":             `unknown step ""`,
		"hog:size=3":       "cells, bins, signed, blur",
		"hog:5:12":         "name=value",
		"hog:5:cells=5":    "twice",
		"hog:signed=maybe": "no or yes",
		"pca:2.5":          "whole number from 1 to 1048576",
		"pca:0":            "whole number",
		"whiten:NaN":       "number from 0 to 1000",
		"unit:2":           "no parameters",
	} {
		_, err := features.Parse(text)
		wantError(t, err, part)
	}
}

func TestWidth(t *testing.T) {
	for _, c := range []struct {
		spec                                   string
		features, width, height, samples, want int
		problem                                string
	}{
		{spec: "", features: 7, samples: 1, want: 7},
		{spec: "whiten", features: 500, samples: 40, want: 39},
		{spec: "hog", features: 256, width: 16, height: 16, samples: 1, want: 300},
		{spec: "unit,hog:4:bins=9", features: 512, width: 32, height: 16, samples: 1, want: 8 * 4 * 9},
		{spec: "sift", features: 65536, width: 256, height: 256, samples: 9, want: 5 * 64 * 128},
		{spec: "sift:1024", features: 65536, width: 256, height: 256, samples: 9, want: 21 * 1024},
		{spec: "hog", features: 256, samples: 9, problem: "--image-size"},
		{spec: "hog", features: 256, width: 16, height: 15, samples: 9, problem: "16x15"},
		{spec: "pca:4,hog", features: 256, width: 16, height: 16, samples: 9, problem: "cannot follow pca"},
		{spec: "hog:17", features: 256, width: 16, height: 16, samples: 9, problem: "only 16x16"},
		{spec: "pca:9", features: 256, samples: 9, problem: "at most 8"},
		{spec: "pca:9", features: 5, samples: 99, problem: "only 5 features"},
		{spec: "whiten", features: 5, samples: 1, problem: "2 samples"},
		{spec: "random:1000000", features: 65536, samples: 9, problem: "4 GiB"},
		{spec: "sift", features: 9, width: 3, height: 3, samples: 99, problem: "largest patch"},
		{spec: "sift:900:patch=8", features: 64, width: 8, height: 8, samples: 99, problem: "only 99"},
		{spec: "sift:pooling=max", features: 65536, width: 256, height: 256, samples: 9, want: 21 * 1024},
		{spec: "sift:200:coding=counts:patch=16:scales=1:stride=8", features: 65536, width: 256, height: 256, samples: 3, problem: "only 192"},
		{spec: "sift:coding=fisher:pooling=max", features: 784, width: 28, height: 28, samples: 99, problem: "needs pooling=root"},
		{spec: "sift:coding=llc:penalty=0.1", features: 784, width: 28, height: 28, samples: 99, problem: "penalty needs coding=lasso"},
		{spec: "sift:5000:coding=lasso", features: 784, width: 28, height: 28, samples: 99, problem: "at most 4096 words"},
		{spec: "sift,pca", features: 784, width: 28, height: 28, samples: 60000, problem: "16 GiB"},
	} {
		got, err := parse(t, c.spec).Width(c.features, c.width, c.height, c.samples)
		if c.problem != "" {
			wantError(t, err, c.problem)
		} else if err != nil || got != c.want {
			t.Errorf("%q: got %d, %v; want %d", c.spec, got, err, c.want)
		}
	}
}
