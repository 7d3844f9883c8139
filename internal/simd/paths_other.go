//go:build !amd64 || purego

package simd

func vectorPaths() []path { return nil }
