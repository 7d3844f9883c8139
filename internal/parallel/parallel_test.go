package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"testing"
)

func TestChunksCoverEachItemOnce(t *testing.T) {
	for _, n := range []int{0, 1, 6, 7, 100} {
		visits := make([]int, n)
		err := Chunks(t.Context(), n, 7, func(start, end int) error {
			for i := start; i < end; i++ {
				visits[i]++
			}
			return nil
		})
		if err != nil || !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
			t.Errorf("%d items: %v, %v", n, visits, err)
		}
	}
}

func TestTryReturnsTheFirstErrorAtAnyThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	for range 100 {
		err := Try(t.Context(), 50, func(i int) error {
			if runtime.Gosched(); i < 20 {
				return nil
			}
			return fmt.Errorf("item %d", i)
		})
		if fmt.Sprint(err) != "item 20" {
			t.Fatalf("got %v", err)
		}
	}
}

func TestAwaitLeavesOnCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	blocked := make(chan error)
	defer close(blocked)
	if err := Await(ctx, func() error { cancel(); return <-blocked }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
