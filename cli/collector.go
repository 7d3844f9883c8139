package cli

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/itdl-go/itdl/internal/memory"
)

// ballast counts as live heap, and so spaces the collections of a small heap out. Without it they take a third of the
// time of a fit on a small table. It is never touched, so its only cost is some 15 MB more of garbage.
var ballast []byte

// tuneCollector suits the garbage collector to itdl's work, unless the environment has settings of its own.
func tuneCollector() {
	if os.Getenv("GOGC") == "" { // A large heap is a few large matrices, so collecting often is cheap.
		debug.SetGCPercent(20)
		ballast = make([]byte, 64<<20)
	}
	if os.Getenv("GOMEMLIMIT") == "" { // Near the end of the memory, garbage must not take what a step was promised.
		debug.SetMemoryLimit(max(memory.Available()/4*3, 64<<20) + int64(len(ballast)))
	}
}

// freeLargeGarbage keeps the matrices that a stage has left behind from adding to the next one's peak.
// A small heap is better kept, since fresh pages take time.
func freeLargeGarbage() {
	const large, huge = 128 << 20, 1 << 30
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	if stats.HeapSys-stats.HeapReleased > large+uint64(len(ballast)) {
		debug.FreeOSMemory()
	}
	if ballast != nil && stats.HeapAlloc > huge { // A tenth of such a heap still spaces the collections out.
		debug.SetGCPercent(10)
	}
}
