package encoders

import (
	"fmt"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

const (
	// smallestSide is that of the smallest images that Patches takes.
	smallestSide = 8
	// Images are sampled at about usualPositions each way, and those beyond largestSide are shrunk first.
	usualPositions = 32
	largestSide    = 80
)

// Patches is one or two dictionaries of an image's patches, as a [Layer] each.
// The first has atoms of 5×5 pixels, and the second has atoms of 3×3 cells of the first one's pooled responses.
//
// Its parameters are first and second, the atoms that each layer keeps, where second=0 leaves that layer out;
// and grid, the cells each way that the last layer is pooled over, which at 0 is chosen by validation.
func Patches() Encoder {
	parameters := []objectives.Parameter{
		{Name: "first", Default: 16, Min: 1, Max: 256, Whole: true},
		{Name: "second", Default: 64, Max: 1024, Whole: true},
		{Name: "grid", Max: 16, Whole: true},
	}
	return Declare(Tunable("patches", parameters, patches), Defaults{Images: true})
}

func patches(e *graph.Encoding, value objectives.Values) graph.Expr {
	images := shrunk(e)
	height, width := images.Size()
	stride := max(1, min(height, width)/usualPositions)
	first := Layer{
		Name: "first", Atoms: int(value("first")), Side: 5, Stride: stride, Contrast: true, Ridge: 0.1, Threshold: 0.25,
	}
	poolFirst := first.Respond(e, images)
	poolLast := poolFirst
	if atoms := int(value("second")); atoms > 0 {
		cells := func(pixels int) int { return max(smallestSide, (pixels/stride+1)/3) }
		second := Layer{Name: "second", Atoms: atoms, Side: 3, Stride: 1, Ridge: 1, Threshold: 0.5}
		poolLast = second.Respond(e, poolFirst(cells(height), cells(width)))
	}
	grid := int(value("grid"))
	if grid == 0 {
		grid = e.Choose("grid", 1, 2, 3, 4, 6)
	}
	e.SelectBy(poolFirst(grid, grid).Flatten())
	return poolLast(grid, grid).Flatten()
}

// shrunk is the images, at a size that patches of 5×5 can cover.
func shrunk(e *graph.Encoding) graph.Images {
	images := e.Images()
	height, width := images.Size()
	switch side := min(height, width); {
	case images.Err() == nil && side < smallestSide:
		err := fmt.Errorf("images of %d×%d are too small; it needs at least %d×%[3]d, which --image-size can give",
			width, height, smallestSide)
		return images.With(e.Wrap(nil, err))
	case side > largestSide:
		return images.Pool(height*2*usualPositions/side, width*2*usualPositions/side)
	}
	return images
}
