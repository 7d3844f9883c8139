// Package memory says how much memory the process may still take, so that a step
// can refuse its work in one line rather than die in Go's out-of-memory trace.
package memory

import (
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"
)

// small is the size below which asking the system would cost more than the allocation.
const small = 4 << 20

// Available returns the bytes that the process may still allocate: the least that its resource
// limits, its control groups and the machine leave. It is huge where the system does not say.
func Available() int64 {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	value := func(i int) int64 { return int64(samples[i].Value.Uint64()) }
	return max(0, min(math.MaxInt, available(heap{
		used:     value(0) - value(1) - value(2),
		free:     value(1),
		released: value(2),
	})))
}

// heap is what the Go runtime holds. Free bytes are still resident; released ones keep only their addresses.
type heap struct{ used, free, released int64 }

// Shortage is the error of [Check].
type Shortage struct {
	What              string
	Needed, Available int64
}

func (s *Shortage) Error() string {
	return fmt.Sprintf("%s needs %s of memory, and %s is available", s.What, Size(s.Needed), Size(s.Available))
}

// FewerSamples is the remedy for a step whose need is in proportion to the samples,
// when all the work needs factor times as much.
func (s *Shortage) FewerSamples(factor int64) string {
	return fmt.Sprintf("use at most 1 in %d of the samples, or give the process more memory",
		factor*s.Needed/max(s.Available, 1<<20)+1)
}

// Check returns a [*Shortage] unless bytes more can be allocated. what is the subject of its
// message, such as "a matrix of 20000×47000". The caller adds the remedy.
func Check(what string, bytes int64) error {
	if bytes < small || bytes <= Available()/2 {
		return nil
	}
	runtime.GC() // Garbage counts as taken until it is collected.
	if left := Available(); bytes > left {
		return &Shortage{what, bytes, left}
	}
	return nil
}

// Floats returns the bytes of a float64 array of the given shape, without overflow.
func Floats(shape ...int) int64 {
	bytes := 8.0
	for _, size := range shape {
		bytes *= float64(size)
	}
	return int64(min(bytes, 1<<56))
}

// Size spells a number of bytes.
func Size(bytes int64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%d MiB", (bytes+1<<19)>>20)
	}
	return fmt.Sprintf("%.2f GiB", float64(bytes)/(1<<30))
}
