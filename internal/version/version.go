// Package version numbers the release. python/itdl/__init__.py repeats both numbers, and a test holds it to them.
package version

const (
	// Release is the version of the library and the program. Its middle number is the ModelFormat.
	Release = "0.4.0"
	// ModelFormat is the version of the model files that it writes, and the newest that it reads.
	ModelFormat = 4
)
