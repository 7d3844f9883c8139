//go:build !linux && !darwin && !windows

package memory

import "math"

func available(heap) int64 { return math.MaxInt64 }
