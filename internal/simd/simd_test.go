package simd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func onEachPath(t *testing.T, test func(t *testing.T)) {
	EachPath(func(name string) { t.Run(name, test) })
}

func noise(n int, seed uint64) []float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

func requireClose(t *testing.T, what string, got, want []float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-12*(1+math.Abs(want[i]))) {
			t.Fatalf("%s: entry %d is %v, want %v", what, i, got[i], want[i])
		}
	}
}

func TestVectorKernelsMatchLoops(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		for n := 1; n < 150; n++ {
			x, y, rows := noise(n, 1), noise(n, 2), noise(3*n+2, 3)
			dot, best := 0.0, 0
			axpy, added := slices.Clone(y), slices.Clone(y)
			for i := range x {
				dot += x[i] * y[i]
				axpy[i] += 0.5 * x[i]
				added[i] += 2*rows[i] - rows[n+1+i] + 3*rows[2*n+2+i]
				if math.Abs(x[i]) > math.Abs(x[best]) {
					best = i
				}
			}
			requireClose(t, "Dot", []float64{Dot(x, y)}, []float64{dot})
			got := slices.Clone(y)
			Axpy(0.5, x, got)
			requireClose(t, "Axpy", got, axpy)
			AddRows(y, []float64{2, -1, 3}, rows, n+1)
			requireClose(t, "AddRows", y, added)
			x[n-1] = -x[best] // a tie goes to the first
			if got := MaxAbsIndex(x); got != best {
				t.Fatalf("MaxAbsIndex of %d values = %d, want %d", n, got, best)
			}
		}
	})
}

func TestAddPickedMatchesLoops(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		for n := Lanes; n < 150; n += Lanes {
			rows, picks := Rows{noise(4*(n+3)+n, 1), n + 3}, []int{4, 0, 2, 4}[:n/Lanes%5]
			got, want, weights := noise(n+1, 2), noise(n+1, 2), noise(len(picks), 3)
			for s, i := range picks {
				for j, v := range rows.Row(i, n) {
					want[j] += weights[s] * v
				}
			}
			AddPicked(got[:n], weights, picks, rows)
			requireClose(t, fmt.Sprint(n, " columns"), got, want)
		}
	})
}

func TestBasisMatchesLoops(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		const rows = 7
		for columns := Line; columns <= 4*Line; columns += Line {
			basis, target, want := NewBasis(rows, columns), noise(columns, 1), noise(columns, 1)
			var earlier [][]float64
			for i := range rows {
				row, weights := noise(columns, uint64(10+i)), noise(i, 2)
				at := basis.Extend(row, weights, -0.5, target)
				for j := range row {
					for s, weight := range weights {
						row[j] += weight * earlier[s][j]
					}
					want[j] -= 0.5 * row[j]
					requireClose(t, "the new row", []float64{basis.At(i, j)}, row[j:j+1])
				}
				requireClose(t, "the target", target, want)
				if earlier = append(earlier, row); at != scanMaxAbs(target, 0, 1) {
					t.Fatalf("step %d on %d columns names entry %d, which is not the largest", i, columns, at)
				}
			}
			for first := range columns - 1 { // a tie goes to the first, in either direction
				clear(target)
				target[first], target[columns-1] = -1, 1
				if at := basis.Extend(want, noise(first%2, 2), 0, target); at != first {
					t.Fatalf("a tie of %d and %d went to %d", first, columns-1, at)
				}
			}
		}
	})
}

func TestExpMatchesMath(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		x := noise(20003, 4)
		for i := range x[:10000] {
			x[i] = -708 + 1417*float64(i)/10000
		}
		got := slices.Clone(x)
		Exp(got)
		for i, v := range x {
			if want := math.Exp(v); !(math.Abs(got[i]-want) <= 1e-15*want) {
				t.Fatalf("exp(%v) = %v, want %v", v, got[i], want)
			}
		}
		edges := []float64{0, -708.01, -1e300, math.Inf(-1), 5, math.Inf(1)}
		ExpCapped(edges, 0)
		if want := []float64{1, 0, 0, 0, 1, 1}; !slices.Equal(edges, want) {
			t.Errorf("edges = %v, want %v", edges, want)
		}
	})
}

func plainEntry(a, b Strided, i, j, depth int) float64 {
	sum := 0.0
	for k := range depth {
		sum += a.From(i, k).Data[0] * b.From(k, j).Data[0]
	}
	return sum
}

func TestProductModes(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		const rows, depth = 15, 5
		for columns := Lanes; columns <= 5*Lanes; columns += Lanes {
			a, b := Rows{noise(rows*depth, 1), depth}.Strided(), Rows{noise(depth*columns, 2), columns}
			for mode := Set; mode <= Scale; mode++ {
				got, want := noise(rows*columns, 3), noise(rows*columns, 3)
				for at, old := range want {
					entry := plainEntry(a, b.Strided(), at/columns, at%columns, depth)
					want[at] = []float64{Set: entry, Add: old + entry, Scale: old * entry}[mode]
				}
				Product(mode, rows, columns, depth, a, b, Rows{got, columns})
				requireClose(t, fmt.Sprint("mode ", mode), got, want)
			}
		}
	})
}

func TestGemmMatchesLoops(t *testing.T) {
	shapes := [][3]int{{1, 1, 1}, {1, 70, 3}, {7, 9, 257}, {47, 31, 5}, {49, 33, 256}, {97, 257, 50}, {taskRows + 1, 3, 2}, {13, 255, 513}}
	onEachPath(t, func(t *testing.T) {
		for _, shape := range shapes {
			rows, columns, depth := shape[0], shape[1], shape[2]
			x, y := noise(rows*depth, 1), noise(depth*columns, 2)
			for _, a := range []Strided{{x, depth, 1}, {x, 1, rows}} {
				for _, b := range []Strided{{y, columns, 1}, {y, 1, depth}} {
					stride := columns + 1 // the extra column must stay as it is
					got, want := noise(rows*stride, 3), noise(rows*stride, 3)
					for at := range rows * columns {
						want[at/columns*stride+at%columns] = plainEntry(a, b, at/columns, at%columns, depth)
					}
					Gemm(rows, columns, depth, a, b, Rows{got, stride})
					requireClose(t, fmt.Sprint(shape), got, want)
					for at := range rows * columns {
						want[at/columns*stride+at%columns] *= 2
					}
					GemmAdd(rows, columns, depth, a, b, Rows{got, stride})
					requireClose(t, fmt.Sprint("adding ", shape), got, want)
				}
			}
		}
	})
}

func BenchmarkGemm(b *testing.B) {
	const n = 2000
	x, c := Rows{noise(n*n, 1), n}.Strided(), Rows{make([]float64, n*n), n}
	b.ResetTimer()
	for range b.N {
		Gemm(n, n, n, x, x, c)
	}
}

func TestIndexedProductsMatchLoops(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		random, data := rand.New(rand.NewPCG(1, 1)), noise(200, 1)
		for _, size := range [][3]int{{1, 8, 1}, {2, 16, 3}, {6, 24, 4}, {9, 32, 9}, {23, 72, 30}} {
			rows, columns, depth := size[0], size[1], size[2]
			starts, steps := random.Perm(100)[:rows], random.Perm(100)[:depth]
			b, c := Rows{noise(depth*(columns+3), 2), columns + 3}, Rows{noise(rows*(columns+5), 3), columns + 5}
			want := slices.Clone(c.Data)
			for i, start := range starts {
				for k, step := range steps {
					for j := range columns {
						want[i*c.Stride+j] += data[start+step] * b.Data[k*b.Stride+j]
					}
				}
			}
			AddIndexed(columns, Indexed{data, NewOffsets(starts), NewOffsets(steps)}, b, c)
			requireClose(t, fmt.Sprint(size), c.Data, want)
		}
	})
}
