package layer

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
)

// Patches are those that excite an atom most, the strongest first, and at most one from an image.
type Patches struct {
	// Rows are the images' places among the samples.
	Rows []int
	// Crops has a square of Side pixels from each image, whose middle third is the patch.
	Crops *mat.Dense
	Side  int
}

// match is the place in an image that excites an atom most.
type match struct {
	row, position int
	strength      float64
}

// geometry is a layer's output of that name.
type geometry struct{ height, width, stride int }

func (g geometry) across() int { return (g.width-1)/g.stride + 1 }

// Search returns, for each of the atoms, so many patches that excite it and as many that excite its negative.
func (l *Layer) Search(ctx context.Context, samples *mat.Dense, atoms []int, count int) ([][2]Patches, error) {
	const chunkRows = 16
	sizes, err := l.model.Output(ctx, linalg.Slice(samples, 0, 1), l.Layer+".geometry")
	if err != nil {
		return nil, err
	}
	shape := geometry{int(sizes.At(0, 0)), int(sizes.At(0, 1)), int(sizes.At(0, 2))}

	images, _ := samples.Dims()
	matches := make([][2][]match, len(atoms))
	for i := range matches {
		matches[i] = [2][]match{make([]match, images), make([]match, images)}
	}
	err = parallel.Chunks(ctx, images, chunkRows, func(start, end int) error {
		correlations, err := l.model.Output(ctx, linalg.Slice(samples, start, end), l.Layer+".correlations")
		if err != nil {
			return err
		}
		positions := correlations.RawMatrix().Rows / (end - start)
		for row := start; row < end; row++ {
			own := linalg.Slice(correlations, (row-start)*positions, (row-start+1)*positions)
			for i, atom := range atoms {
				matches[i][0][row] = l.strongest(own, shape, row, atom, 1)
				matches[i][1][row] = l.strongest(own, shape, row, atom, -1)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}

	found := make([][2]Patches, len(atoms))
	for i := range atoms {
		for sign, all := range matches[i] {
			slices.SortStableFunc(all, func(a, b match) int { return cmp.Compare(b.strength, a.strength) })
			found[i][sign] = l.crop(samples, shape, all[:min(count, images)])
		}
	}
	return found, nil
}

// strongest passes over the patches that reach beyond the image, whose repeated pixels look like stripes.
func (l *Layer) strongest(correlations *mat.Dense, shape geometry, row, atom int, sign float64) match {
	best := match{row: row, strength: math.Inf(-1)}
	reach := l.Side / 2
	for position := range correlations.RawMatrix().Rows {
		y, x := position/shape.across()*shape.stride, position%shape.across()*shape.stride
		isWhole := min(x, y) >= reach && x+reach < shape.width && y+reach < shape.height
		if strength := sign * correlations.At(position, atom); isWhole && strength > best.strength {
			best.position, best.strength = position, strength
		}
	}
	return best
}

// crop cuts the matches out of the samples, which may be larger than the images that the layer saw.
// What lies beyond a sample is as dark as its darkest value.
func (l *Layer) crop(samples *mat.Dense, shape geometry, matches []match) Patches {
	input := l.model.ReadOptions()
	zoom := float64(input.Width) / float64(shape.width)
	side := int(math.Round(3 * float64(l.Side) * zoom))
	channels := input.Features / (input.Width * input.Height)
	corner := func(position int) int {
		return int(math.Round((float64(position*shape.stride)+0.5)*zoom - float64(side)/2))
	}

	patches := Patches{Crops: mat.NewDense(len(matches), channels*side*side, nil), Side: side}
	for i, m := range matches {
		patches.Rows = append(patches.Rows, m.row)
		top, left := corner(m.position/shape.across()), corner(m.position%shape.across())
		sample, crop := samples.RawRowView(m.row), patches.Crops.RawRowView(i)
		darkest := floats.Min(sample)
		for at := range crop {
			channel, y, x := at/(side*side), top+at/side%side, left+at%side
			crop[at] = darkest
			if min(x, y) >= 0 && x < input.Width && y < input.Height {
				crop[at] = sample[(channel*input.Height+y)*input.Width+x]
			}
		}
	}
	return patches
}
