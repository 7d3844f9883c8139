package memory

import (
	"math"

	"golang.org/x/sys/unix"
)

// available goes by physical memory alone: macOS enforces no limit on addresses, and swaps other programs out.
func available(h heap) int64 {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return math.MaxInt64
	}
	return int64(total) - h.used
}
