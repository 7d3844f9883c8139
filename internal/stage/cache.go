package stage

import (
	"sync"

	"github.com/itdl-go/itdl/internal/memory"
)

// usualLimit holds the signals and atoms of all the folds of most searches.
const usualLimit = 256 << 20

// Cache is the part of a store that is in memory. What it forgets is computed again, so its limit changes no result.
type Cache struct {
	mutex   sync.Mutex
	entries map[Key]*entry
	latest  map[string]Key // the one of each kind that was last used
	bytes   int64
	limit   int64
	clock   int64
}

type entry struct {
	result   Result
	kind     string
	bytes    int64
	lastUsed int64
}

// NewCache returns a cache of at most 256 MB, or of an eighth of the free memory if that is less.
// It keeps the latest result of each kind whatever its size, since the next fit is likely to need it.
func NewCache() *Cache {
	return &Cache{entries: map[Key]*entry{}, latest: map[string]Key{}, limit: min(usualLimit, memory.Available()/8)}
}

func (c *Cache) get(key Key) Result {
	if c == nil {
		return nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.entries[key] == nil {
		return nil
	}
	c.touch(key)
	return c.entries[key].result
}

func (c *Cache) put(key Key, kind string, result Result) {
	if c == nil {
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.entries[key] == nil {
		c.entries[key] = &entry{result: result, kind: kind, bytes: result.Bytes()}
		c.bytes += c.entries[key].bytes
	}
	c.touch(key)
	for c.bytes > c.limit {
		victim, found := c.leastWorthKeeping()
		if !found {
			return
		}
		c.bytes -= c.entries[victim].bytes
		delete(c.entries, victim)
	}
}

func (c *Cache) touch(key Key) {
	c.clock++
	c.entries[key].lastUsed = c.clock
	c.latest[c.entries[key].kind] = key
}

// leastWorthKeeping finds the largest product of size and age, so that large signals do not push small atoms out.
func (c *Cache) leastWorthKeeping() (victim Key, found bool) {
	var largest int64
	for key, e := range c.entries {
		burden := e.bytes * (c.clock - e.lastUsed)
		if burden > largest && c.latest[e.kind] != key {
			victim = key
			largest = burden
		}
	}
	return victim, largest > 0
}
