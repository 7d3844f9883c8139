package strip

import (
	"cmp"
	"runtime"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// Matrix describes an input or a result.
type Matrix struct {
	// Dense is contiguous. A result starts as zeros.
	*mat.Dense
	// Shared says that every strip reads, or adds to, all of it. Otherwise a strip has rows of its own.
	Shared bool
}

// job is what the workers of one run share.
type job struct {
	rows            int
	inputs, results []Matrix
	shared          []simd.Strided // the shared inputs, laid out with the longer side down
}

// worker holds the memory for one strip at a time.
type worker struct {
	*job
	first  int // the strip's first row
	memory []float64
	totals []*[]float64 // of the shared results, with the longer side down and the other padded
	in     [3]simd.Rows
	err    error
}

// row is the row of the inputs in place i of the strip.
func (w *worker) row(i int) int { return min(w.first+i, w.rows-1) }

// Run computes the results for the rows [from, to), of that many rows in all. From is a multiple of Height.
//
// Threads take runs of strips whose length depends on the rows alone, and add their totals in order, so the bits
// do not depend on the number of threads.
func (p *Plan) Run(from, to, rows int, inputs, results []Matrix) (err error) {
	j := &job{rows: rows, inputs: inputs, results: results, shared: make([]simd.Strided, len(inputs))}
	for i, input := range inputs {
		if !input.Shared {
			continue
		}
		if r, c := input.Dims(); r < c {
			j.shared[i] = linalg.Strided(mat.DenseCopyOf(input.T())).T()
		} else {
			j.shared[i] = linalg.Strided(input.Dense)
		}
	}
	length := Height * min(max(rows/Height/32, 1), 8)
	added := make([]chan struct{}, (to-from+length-1)/length)
	for i := range added {
		added[i] = make(chan struct{})
	}
	var adding sync.Mutex
	finished, next, lead := make([]*worker, len(added)+1), 0, runtime.GOMAXPROCS(0)+2
	parallel.For(len(added), func(run int) {
		if run >= lead { // A thread may get only so far ahead, since the totals that wait take memory.
			<-added[run-lead]
		}
		memory, start := borrow(&scratchPool, p.size), from+run*length
		w := newWorker(j, *memory)
		for w.first = start; w.first < min(start+length, to); w.first += Height {
			p.strip(w)
		}
		scratchPool.Put(memory)
		adding.Lock()
		defer adding.Unlock()
		finished[run] = w
		for ; finished[next] != nil; next++ {
			finished[next].addTotals()
			err, finished[next] = cmp.Or(err, finished[next].err), nil
			close(added[next])
		}
	})
	return err
}

// All plans share their buffers, so memory grows with the threads and not with the programs.
var scratchPool, totalsPool sync.Pool

func borrow(pool *sync.Pool, size int) *[]float64 {
	if buffer, ok := pool.Get().(*[]float64); ok && cap(*buffer) >= size {
		*buffer = (*buffer)[:size]
		return buffer
	}
	return new(make([]float64, size))
}

func newWorker(j *job, memory []float64) *worker {
	w := &worker{job: j, memory: memory, totals: make([]*[]float64, len(j.results))}
	for i, result := range j.results {
		if rows, columns := result.Dims(); result.Shared {
			w.totals[i] = borrow(&totalsPool, max(rows, columns)*simd.Pad(min(rows, columns)))
			clear(*w.totals[i])
		}
	}
	return w
}

// addTotals moves the worker's totals into the shared results.
func (w *worker) addTotals() {
	for i, total := range w.totals {
		if total == nil {
			continue
		}
		rows, columns := w.results[i].Dims()
		width, result := simd.Pad(min(rows, columns)), linalg.Entries(w.results[i].Dense)
		for r := range rows {
			row := result[r*columns:][:columns]
			if rows >= columns {
				simd.Axpy(1, (*total)[r*width:][:columns], row)
				continue
			}
			for c := range row {
				row[c] += (*total)[c*width+r]
			}
		}
		totalsPool.Put(total)
	}
}

func (p *Plan) strip(w *worker) {
	for _, pass := range p.passes {
		for start := 0; start < pass.extent; start += tileLines {
			t := tile{start: start, lines: min(tileLines, pass.extent-start)}
			for _, s := range pass.steps {
				t.in = w.in[:len(s.operands)]
				for i, operand := range s.operands {
					switch {
					case operand.columns == 1:
						t.in[i] = simd.Rows{Data: w.memory[operand.offset:]}
					case s.isTiled(i):
						t.in[i] = lines(w.memory[operand.at(start):])
					default:
						t.in[i] = lines(w.memory[operand.offset:])
					}
				}
				if s.gathers {
					t.out = w.memory[s.offset:][:s.columns*Height]
				} else {
					t.out = w.memory[s.at(start):][:t.lines*Height]
				}
				s.run(w, t)
			}
		}
	}
}

// at is the offset of the tile that starts in that column.
func (s *step) at(column int) int {
	if s.kept {
		return s.offset + column*Height
	}
	return s.offset
}
