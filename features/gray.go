package features

import "github.com/itdl-go/itdl/internal/format/images"

// grayKind turns colour images to their luma, and leaves grey ones as they are.
var grayKind = kind{
	name:       "gray",
	needsImage: true,
	outline: func(s *step, _ int) (shape, error) {
		out := s.in
		out.features = out.width * out.height
		return out, nil
	},
	build: func(s *step) (stage, error) {
		if !s.in.isColor() {
			return rowStage{s.out.features, func(dst, src []float64) { copy(dst, src) }}, nil
		}
		return rowStage{s.out.features, images.LumaOfPlanes}, nil
	},
}
