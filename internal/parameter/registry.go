package parameter

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
)

// ErrUnknown is wrapped by the error for a name that is neither built in nor registered.
var ErrUnknown = errors.New("unknown")

// Registry holds the parts of one kind that the command line and saved models know by name.
type Registry[T any] struct {
	noun        string // what a part is called in messages
	register    string // the function that adds one
	tuningOf    func(T) Tuning
	mutex       sync.RWMutex
	parts       []T
	replaceable []string // names of built-in parts that Add replaces
}

// NewRegistry starts a registry with the built-in parts.
func NewRegistry[T any](noun, register string, tuningOf func(T) Tuning, builtIn ...T) *Registry[T] {
	return &Registry[T]{noun: noun, register: register, tuningOf: tuningOf, parts: slices.Clone(builtIn)}
}

// Replaceable lets a program's own parts take the place of these built-in ones. It is for every part that came after
// the registry's first release, since a program of that time may have a part of the same name, and must keep working.
func (r *Registry[T]) Replaceable(names ...string) *Registry[T] {
	r.replaceable = names
	return r
}

// Add panics if the part's name is taken or unfit for a command line, or a default is out of its range.
// Those are mistakes in the program.
func (r *Registry[T]) Add(part T) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	tuning := r.tuningOf(part)
	at := slices.Index(r.names(), tuning.Base)
	if at >= 0 && !slices.Contains(r.replaceable, tuning.Base) {
		panic(fmt.Sprintf("%s: the name %q is taken", r.register, tuning.Base))
	}
	if err := tuning.Check(); err != nil {
		panic(fmt.Sprintf("%s: %v", r.register, err))
	}
	if at >= 0 {
		r.parts = slices.Delete(r.parts, at, at+1)
		r.replaceable = slices.DeleteFunc(r.replaceable, func(name string) bool { return name == tuning.Base })
	}
	r.parts = append(r.parts, part)
}

// Names lists the built-in parts, and then the registered ones.
func (r *Registry[T]) Names() []string {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	return r.names()
}

func (r *Registry[T]) names() []string {
	names := make([]string, len(r.parts))
	for i, part := range r.parts {
		names[i] = r.tuningOf(part).Base
	}
	return names
}

// Find returns the part of that name.
func (r *Registry[T]) Find(name string) (part T, err error) {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	names := r.names()
	at := slices.Index(names, name)
	if at < 0 {
		return part, fmt.Errorf("%w %s %q; choose from %s, or use a program that adds it with %s",
			ErrUnknown, r.noun, name, strings.Join(names, ", "), r.register)
	}
	return r.parts[at], nil
}

// Parse splits a text such as "hog:cells=5" into the part that it names and the fields for [Read].
// It ignores case and surrounding spaces, since every name in a registry is in lower case.
func (r *Registry[T]) Parse(text string) (part T, fields []string, err error) {
	fields = strings.Split(strings.ToLower(text), ":")
	part, err = r.Find(strings.TrimSpace(fields[0]))
	return part, fields[1:], err
}
