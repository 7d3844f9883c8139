// Package vision holds the mathematics behind package features: gradient
// histograms, dense SIFT, principal components, codebooks and their pooling.
// It trusts its callers to have checked sizes and settings.
package vision
