// Package stage keeps the results of training's stages by key: in memory for a search, and on disk for --resume.
package stage

// Result is what a store holds. One that goes into a checkpoint must survive JSON unchanged.
type Result interface {
	// Bytes is about how much memory it takes.
	Bytes() int64
}

// Store holds results by key. Either part may be nil, and the zero Store keeps nothing. It is safe for concurrent use.
type Store struct {
	Cache      *Cache
	Checkpoint *Checkpoint
}

// InMemory is the store without its checkpoint, for results that are too large or too cheap to write.
func (s Store) InMemory() Store { return Store{Cache: s.Cache} }

// Recall returns the result under key, which it computes and keeps if the store lacks it. Errors are not kept.
// Callers share the result, so none may change it.
func Recall[T Result](s Store, key Key, kind string, compute func() (T, error)) (T, error) {
	if result, found := s.Cache.get(key).(T); found {
		return result, nil
	}
	result, found, err := lookUp[T](s.Checkpoint, key)
	if found || err != nil {
		return result, err
	}
	result, err = compute()
	if err != nil {
		return result, err
	}
	s.Cache.put(key, kind, result)
	return result, s.Checkpoint.put(key, result)
}
