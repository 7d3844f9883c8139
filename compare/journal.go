package compare

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"sync"

	"github.com/itdl-go/itdl/internal/store"
)

var journalFile = store.Envelope{Kind: "itdl-search", Version: 1}

// journal remembers a search's outcomes, so that no step repeats a fit and an interrupted search can go on.
type journal struct {
	Fingerprint string             `json:"fingerprint"`
	Outcomes    map[string]outcome `json:"outcomes"`
	mutex       sync.Mutex
}

// recall returns the outcome under key, which it computes the first time. A nil journal remembers nothing.
func (j *journal) recall(key string, compute func() (outcome, error)) (o outcome, err error) {
	if j == nil {
		return compute()
	}
	j.mutex.Lock()
	o, known := j.Outcomes[key]
	j.mutex.Unlock()
	if known {
		return o, nil
	}
	if o, err = compute(); err == nil {
		j.mutex.Lock()
		defer j.mutex.Unlock()
		j.Outcomes[key] = o
	}
	return o, err
}

// load reports whether there was a file.
func (j *journal) load(path string) (bool, error) {
	want := j.Fingerprint
	body, err := journalFile.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err == nil {
		err = json.Unmarshal(body, j)
	}
	if err == nil && (j.Fingerprint != want || j.Outcomes == nil) {
		err = fmt.Errorf("%s comes from other data, other settings or another kind of processor", path)
	}
	if err != nil {
		return false, fmt.Errorf("cannot resume: %w; leave out --resume to start again", err)
	}
	return true, nil
}

// save does nothing if the path is empty.
func (j *journal) save(path string) error {
	body, err := json.Marshal(j)
	if err != nil || path == "" {
		return err
	}
	return journalFile.Write(path, body)
}
