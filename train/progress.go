package train

import "sync"

// Stage is a part of training.
type Stage string

// The stages, in order. Those with nothing to do are left out.
const (
	StageFeatures   Stage = "features"
	StageDictionary Stage = "dictionary"
	StageSelection  Stage = "selection"
	StageUpdate     Stage = "update"
	StageClassifier Stage = "classifier"
	StageBaselines  Stage = "baselines"
)

// Progress is a step of training. Each stage opens with Done and Total at zero.
type Progress struct {
	Stage       Stage
	Done, Total int
	// Note, if not empty, is something that the user should know, and the event says nothing else.
	Note string
}

// reporter passes events to a callback, one at a time.
type reporter struct {
	mutex    sync.Mutex
	callback func(Progress)
	current  Progress
}

func (r *reporter) send(change func(current *Progress)) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	change(&r.current)
	if r.callback != nil {
		r.callback(r.current)
	}
	r.current.Note = ""
}

func (r *reporter) begin(stage Stage) { r.send(func(p *Progress) { *p = Progress{Stage: stage} }) }

func (r *reporter) set(done, total int) { r.send(func(p *Progress) { p.Done, p.Total = done, total }) }

func (r *reporter) advance(steps, total int) {
	r.send(func(p *Progress) { p.Done, p.Total = p.Done+steps, total })
}

func (r *reporter) note(text string) { r.send(func(p *Progress) { p.Note = text }) }
