// Package guard turns a panic in a user's code into an error.
package guard

import (
	"fmt"
	"runtime"
	"strings"
)

// Call runs work. If that panics, the error says with what, and at which file and line.
func Call[T any](work func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it panicked%s: %v", place(), cause)
		}
	}()
	return work()
}

// place is the innermost caller of a panic outside Go's runtime and gonum, which panics on behalf of its callers.
func place() string {
	const ownFrames = 3 // Callers, place and the deferred function
	counters := make([]uintptr, 32)
	frames := runtime.CallersFrames(counters[:runtime.Callers(ownFrames, counters)])
	for {
		frame, more := frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "gonum.org/") {
			return fmt.Sprintf(" at %s:%d", frame.File, frame.Line)
		}
		if !more {
			return ""
		}
	}
}

// Run is Call for work that returns nothing.
func Run(work func()) error {
	_, err := Call(func() (struct{}, error) {
		work()
		return struct{}{}, nil
	})
	return err
}
