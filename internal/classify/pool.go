package classify

import "sync"

// A pool lends large buffers to the threads of one fit. A sync.Pool would drop
// them at collections, and making them afresh raises the peak of memory.
type pool[T kernelCache | workspace] struct {
	mutex sync.Mutex
	idle  []*T
}

func (p *pool[T]) get() *T {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.idle) == 0 {
		return new(T)
	}
	last := p.idle[len(p.idle)-1]
	p.idle = p.idle[:len(p.idle)-1]
	return last
}

func (p *pool[T]) put(item *T) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, item)
}
