// Package parallel spreads independent work over GOMAXPROCS goroutines.
//
// Which goroutine runs which item varies, so callers write each item's result
// to a place of its own and combine the results in item order.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls body(i) for each i in [0, n), starting the calls in order of i.
func For(n int, body func(i int)) {
	workers := min(n, runtime.GOMAXPROCS(0))
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			body(i)
		}
	}
	var group sync.WaitGroup
	for range workers - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
}

// Try is For with failure: it starts no more calls once one has failed or ctx
// is done, and returns the error of the lowest i.
func Try(ctx context.Context, n int, body func(i int) error) error {
	errs := make([]error, n)
	var firstFailed atomic.Int64
	firstFailed.Store(int64(n))
	For(n, func(i int) {
		if int64(i) > firstFailed.Load() {
			return
		}
		errs[i] = ctx.Err()
		if errs[i] == nil {
			errs[i] = body(i)
		}
		if errs[i] != nil {
			firstFailed.Store(int64(i))
		}
	})
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// Chunks is Try over the ranges [start, end) of at most size items that cover [0, n).
func Chunks(ctx context.Context, n, size int, body func(start, end int) error) error {
	return Try(ctx, (n+size-1)/size, func(i int) error {
		return body(i*size, min(n, (i+1)*size))
	})
}

// Await runs work that cannot be cancelled, but stops waiting for it when ctx is done.
// The work then runs on to its end, so after an error the caller must not touch what it uses.
func Await(ctx context.Context, work func() error) error {
	result := make(chan error, 1)
	go func() { result <- work() }()
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}
