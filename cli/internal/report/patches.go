package report

import (
	"context"
	"fmt"

	"github.com/itdl-go/itdl/cli/internal/layer"
	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/linalg"
)

// dictionaryView is the first layer of an encoder of images.
type dictionaryView struct {
	Atoms    []atomView
	Showcase []showcase
}

// atomView is an atom's tiles. Before is empty without an update.
type atomView struct {
	Number        int
	Before, After picture
}

// showcase is an atom and its negative, each with the patches that excite it.
type showcase struct {
	Number int
	Weight int // in per cent of the greatest
	Signs  [2]signView
}

type signView struct {
	Atom    picture
	Patches []patchView
}

// patchView is a patch in the middle of its surroundings.
type patchView struct {
	Image       picture
	Class, Name string
}

// patchAtoms draws the first dictionary of an encoder of images.
func (s *subject) patchAtoms(ctx context.Context, out *section) error {
	const mostAtoms = 64
	first, isDrawable := layer.First(s.model)
	if !isDrawable {
		return nil
	}
	atoms := min(mostAtoms, first.Atoms())
	out.noteCap(atoms, first.Atoms(), "atoms")
	out.Explanation = fmt.Sprintf("The first layer compares every patch of %d×%[1]d pixels with these atoms, "+
		"and with their negatives. Middle grey is zero, and parts that no real patch can excite are faded.", first.Side)
	if s.updated() {
		out.Explanation += " The upper tile of each pair is the atom before the update, and the lower one after it."
	}

	tiles := figure.Tiles{Width: first.Side, Height: first.Side, Signed: true}
	before := tiles.PNGs(linalg.Slice(first.Before, 0, atoms))
	after := tiles.PNGs(linalg.Slice(first.After, 0, atoms))
	out.Dictionary = &dictionaryView{}
	for k := range atoms {
		view := atomView{Number: k + 1, After: pictureOf(after[k])}
		if s.updated() {
			view.Before = pictureOf(before[k])
		}
		out.Dictionary.Atoms = append(out.Dictionary.Atoms, view)
	}
	if !first.IsSearchable() {
		return nil
	}
	return s.showcases(ctx, out, first, atoms)
}

// showcases finds the patches of the report's images that excite the atoms which matter most.
func (s *subject) showcases(ctx context.Context, out *section, first *layer.Layer, atoms int) error {
	const shownAtoms, shownPatches, mostSearched = 6, 8, 3000
	images := atMost(out, s.data, mostSearched)
	weights, err := first.Weights(ctx, images.X, atoms)
	if err != nil {
		return err
	}
	order := heaviestFirst(weights)[:min(shownAtoms, atoms)]
	found, err := first.Search(ctx, images.X, order, shownPatches)
	if err != nil {
		return err
	}
	for i, k := range order {
		view := showcase{Number: k + 1, Weight: int(100*weights[k] + 0.5)}
		patterns := figure.Tiles{Width: first.Side, Height: first.Side, Signed: true}.PNGs(first.BothSigns(k))
		for sign, patches := range found[i] {
			view.Signs[sign].Atom = pictureOf(patterns[sign])
			crops := figure.Tiles{Width: patches.Side, Height: patches.Side}.PNGs(patches.Crops)
			for j, row := range patches.Rows {
				patch := patchView{Image: pictureOf(crops[j]), Class: images.Labels[row]}
				if images.Names != nil {
					patch.Name = images.Names[row]
				}
				view.Signs[sign].Patches = append(view.Signs[sign].Patches, patch)
			}
		}
		out.Dictionary.Showcase = append(out.Dictionary.Showcase, view)
	}
	return nil
}
