// Package features turns raw samples, such as grey images, into the signals
// that a dictionary is learned on.
//
// A [Spec] lists steps, and [Fit] learns them from training rows. The resulting
// [Pipeline] transforms any other rows in the same way, and is saved as JSON.
// Samples are rows, and an image's pixels run by rows. [Parse] lists the steps,
// [Register] adds a [Step] of your own, and [Check] tests any of them.
package features
