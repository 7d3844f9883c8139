package stage

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"sync"
	"time"

	"github.com/itdl-go/itdl/internal/store"
)

var checkpointFile = store.Envelope{Kind: "itdl-checkpoint", Version: 2}

const (
	// shortestInterval between writes keeps quick stages from waiting on the disk.
	shortestInterval = 2 * time.Second
	// A large file waits so many times as long as it took to write.
	workPerWrite = 20
)

// Checkpoint is the part of a store that is on disk. The methods of a nil Checkpoint do nothing.
type Checkpoint struct {
	path      string
	mutex     sync.Mutex
	saved     checkpointBody // as last read or written
	unsaved   map[Key]Result
	nextWrite time.Time
}

type checkpointBody struct {
	Fingerprint Key `json:"fingerprint"`
	// Probes stand for code, which has no hash: see Match.
	Probes  map[string]Key          `json:"probes"`
	Results map[Key]json.RawMessage `json:"results"`
}

// Open starts a checkpoint at path for the run with this fingerprint. With resume, it takes over the results
// that the file holds, and returns a note for the user. An empty path gives a nil Checkpoint.
func Open(path string, fingerprint Key, resume bool) (c *Checkpoint, note string, err error) {
	if path == "" {
		return nil, "", nil
	}
	if err := store.CheckWritable(path); err != nil {
		return nil, "", err
	}
	c = &Checkpoint{
		path:      path,
		saved:     checkpointBody{fingerprint, map[string]Key{}, map[Key]json.RawMessage{}},
		unsaved:   map[Key]Result{},
		nextWrite: time.Now().Add(shortestInterval),
	}
	if !resume {
		return c, "", nil
	}
	switch err := c.load(); {
	case errors.Is(err, fs.ErrNotExist):
		return c, "there is no checkpoint at " + path + ", so training starts from the beginning", nil
	case err != nil:
		return nil, "", cannotResume(err)
	}
	return c, "resuming from " + path, nil
}

func (c *Checkpoint) load() error {
	text, err := checkpointFile.Read(c.path)
	if err != nil {
		return err
	}
	var body checkpointBody
	if err := json.Unmarshal(text, &body); err != nil {
		return fmt.Errorf("%s comes from another release: %w", c.path, err)
	}
	if body.Fingerprint != c.saved.Fingerprint {
		return fmt.Errorf("%s comes from other data, other settings or another kind of processor", c.path)
	}
	maps.Copy(c.saved.Probes, body.Probes)
	maps.Copy(c.saved.Results, body.Results)
	return nil
}

func cannotResume(cause error) error {
	return fmt.Errorf("cannot resume: %w; leave out --resume to start again", cause)
}

// Match records what some code gave on a probe, and refuses to go on if it gave something else
// when the file was written.
// The subject names that code in the error.
func (c *Checkpoint) Match(subject string, outcome Key) error {
	if c == nil {
		return nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if earlier, found := c.saved.Probes[subject]; found && earlier != outcome {
		return cannotResume(fmt.Errorf("%s has changed since %s was written", subject, c.path))
	}
	c.saved.Probes[subject] = outcome
	return nil
}

func lookUp[T Result](c *Checkpoint, key Key) (result T, found bool, err error) {
	if c == nil {
		return result, false, nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if waiting, found := c.unsaved[key].(T); found {
		return waiting, true, nil
	}
	text, found := c.saved.Results[key]
	if !found {
		return result, false, nil
	}
	if err := json.Unmarshal(text, &result); err != nil {
		return result, false, cannotResume(fmt.Errorf("%s: %w", c.path, err))
	}
	return result, true, nil
}

// put writes the file if it has been a while.
func (c *Checkpoint) put(key Key, result Result) error {
	if c == nil {
		return nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.unsaved[key] = result
	if time.Now().Before(c.nextWrite) {
		return nil
	}
	return c.write()
}

// Flush writes the results that are waiting, as a run must when it fails or is interrupted.
func (c *Checkpoint) Flush() error {
	if c == nil {
		return nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if len(c.unsaved) == 0 {
		return nil
	}
	return c.write()
}

func (c *Checkpoint) write() error {
	began := time.Now()
	for key, result := range c.unsaved {
		text, err := json.Marshal(result)
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", c.path, err)
		}
		c.saved.Results[key] = text
	}
	clear(c.unsaved)
	text, err := json.Marshal(c.saved)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", c.path, err)
	}
	err = checkpointFile.Write(c.path, text)
	c.nextWrite = time.Now().Add(max(shortestInterval, workPerWrite*time.Since(began)))
	return err
}
