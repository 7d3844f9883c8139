// Package testkit holds what the tests of several packages share.
package testkit

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// SkipIfShort is for a test that builds another program, or trains for several seconds.
func SkipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
}

// Run is the body of TestMain for a package whose tests fit many small models.
// Their heap is so small that, at the usual pace, collecting it would take a third of their time.
func Run(m *testing.M) {
	debug.SetGCPercent(400)
	m.Run()
}

// KeyPaths lists the path to each value in a JSON text, with its type, as in "PREFIX.rows[].name text".
func KeyPaths(prefix string, text json.RawMessage) (paths []string) {
	var object map[string]json.RawMessage
	var array []json.RawMessage
	switch {
	case text[0] == '{' && json.Unmarshal(text, &object) == nil:
		for key, value := range object {
			paths = append(paths, KeyPaths(prefix+"."+key, value)...)
		}
	case text[0] == '[' && json.Unmarshal(text, &array) == nil:
		for _, value := range array {
			paths = append(paths, KeyPaths(prefix+"[]", value)...)
		}
	case text[0] == '"':
		paths = []string{prefix + " text"}
	case text[0] == 't' || text[0] == 'f':
		paths = []string{prefix + " boolean"}
	default:
		paths = []string{prefix + " number"}
	}
	return paths
}

// Blobs draws unit Gaussians about centres of the given deviation. Row i has class i mod classes.
func Blobs(rows, features, classes int, separation float64) (*mat.Dense, []int) {
	random := rand.New(rand.NewPCG(7, 7))
	centers, x, labels := mat.NewDense(classes, features, nil), mat.NewDense(rows, features, nil), make([]int, rows)
	centers.Apply(func(int, int, float64) float64 { return separation * random.NormFloat64() }, centers)
	x.Apply(func(i, j int, _ float64) float64 { return centers.At(i%classes, j) + random.NormFloat64() }, x)
	for i := range labels {
		labels[i] = i % classes
	}
	return x, labels
}

// Stripes are noisy images whose classes are stripes of a random phase: level, upright, rising and falling, in turn.
// The last two are each other's mirror image.
func Stripes(count, width, height, channels, classes int, seed uint64) (*mat.Dense, []string) {
	random := rand.New(rand.NewPCG(seed, 7))
	directions := [][2]float64{{0, 1}, {1, 0}, {1, 1}, {1, -1}}
	images := mat.NewDense(count, channels*width*height, nil)
	labels := make([]string, count)
	for i := range count {
		labels[i] = fmt.Sprint("class", i%classes)
		direction, phase := directions[i%classes], 2*math.Pi*random.Float64()
		for j := range images.RawRowView(i) {
			x, y := float64(j%width), float64(j/width%height)
			wave := math.Sin(phase + 1.3*(direction[0]*x+direction[1]*y))
			images.Set(i, j, 0.5+0.15*wave+0.6*(random.Float64()-0.5))
		}
	}
	return images, labels
}
