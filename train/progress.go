package train

import "sync"

// Stage is a part of training.
type Stage string

// The stages, in order. Those with nothing to do are left out.
const (
	StageFeatures    Stage = "features"
	StageDictionary  Stage = "dictionary"
	StageSelection   Stage = "selection"
	StageUpdate      Stage = "update"
	StageClassifier  Stage = "classifier"
	StageCalibration Stage = "calibration"
	StageBaselines   Stage = "baselines"
)

// stageScaling has a key of its own, so that scalings share their features. Users see it as a part of those.
const stageScaling Stage = "scaling"

func (s Stage) shown() Stage {
	if s == stageScaling {
		return StageFeatures
	}
	return s
}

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
	advice   []string // notes for when the features begin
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

// begin opens a stage, unless it is open already.
func (r *reporter) begin(stage Stage) {
	if r.current.Stage == stage {
		return
	}
	r.send(func(p *Progress) { *p = Progress{Stage: stage} })
	if stage == StageFeatures {
		for _, text := range r.advice {
			r.note(text)
		}
	}
}

func (r *reporter) set(done, total int) {
	r.send(func(p *Progress) {
		p.Done = done
		p.Total = total
	})
}

func (r *reporter) advance(steps, total int) {
	r.send(func(p *Progress) {
		p.Done += steps
		p.Total = total
	})
}

// note does nothing if the text is empty.
func (r *reporter) note(text string) {
	if text != "" {
		r.send(func(p *Progress) { p.Note = text })
	}
}
