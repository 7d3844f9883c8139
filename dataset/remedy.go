package dataset

import (
	"errors"
	"fmt"
	"math"

	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/memory"
)

// copiesToTrain is a generous multiple of a matrix's bytes for all that training on it holds.
const copiesToTrain = 12

// remedy says how data that is too large can be made to fit, with room for training. It is empty for other errors.
func (r *reader) remedy(err error) string {
	const wide = 4096 // Above this, the model's own size counts.
	affordable := func(rows int) int { return int(min(wide, memory.Available()/memory.Floats(copiesToTrain, rows))) }
	short, isShort := errors.AsType[*memory.Shortage](err)
	matrix, isMatrix := errors.AsType[*limit.MatrixError](err)
	switch {
	case r.Features > 0 && isShort:
		return "; take the samples in several parts"
	case r.Features == 0 && r.libsvmRows > 0 && affordable(r.libsvmRows) >= 100:
		return fmt.Sprintf("; keep only the most frequent features, as with --max-features %d",
			affordable(r.libsvmRows)/100*100)
	case !isShort:
		return ""
	case isMatrix && r.isImages && affordable(matrix.Rows) >= 8*8:
		return fmt.Sprintf("; shrink the images as they are read, as with --image-size %dx%[1]d",
			int(math.Sqrt(float64(affordable(matrix.Rows))))/8*8)
	case isMatrix && matrix.Columns > wide:
		return "; train with --features random:256, and " + short.FewerSamples(copiesToTrain/2)
	}
	return "; " + short.FewerSamples(copiesToTrain)
}
