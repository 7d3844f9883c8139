package compare

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/page"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/train"
)

const (
	// mostScoredClasses bounds the scores that a search remembers.
	mostScoredClasses = 64
	// Above nearlyPerfect, validation makes too few errors to rank by.
	nearlyPerfect = 0.99
)

// search settles the decisions in turn, each by a race.
type search struct {
	*engine
	fingerprint stage.Key // of the data, the user's settings and the user's code
	callback    func(train.Progress)

	state     searchState     // after the decisions so far
	runnersUp [][]searchState // of each decision, best first
	tables    [][]Row
}

func (a Auto) search(ctx context.Context, data *dataset.Set) (*search, error) {
	s, err := a.begin(ctx, data)
	if err != nil {
		return nil, err
	}
	for i := range decisions {
		if i > 0 && onPatches(s.state) {
			break
		}
		s.Progress = func(done, total int) {
			const ticks = 100 // of each decision
			s.report(train.Progress{Done: i*ticks + done*ticks/max(1, total), Total: len(decisions) * ticks})
		}
		if err := s.settle(ctx, i); err != nil {
			return nil, errors.Join(err, s.store.Checkpoint.Flush())
		}
	}
	if usersObjective(s.state) && codesAreRotation(s.state) {
		s.note("no shorter code did better than a rotation of the signals, which is the same under any objective; " +
			"a smaller --sparsity puts the objective to work")
	}
	return s, s.store.Checkpoint.Flush()
}

func (a Auto) begin(ctx context.Context, data *dataset.Set) (*search, error) {
	given := a.Config
	if given.Classifier.Kind == train.NoClassifier {
		return nil, fmt.Errorf("%w: a search judges by the classes, so it cannot go with --classifier none",
			train.ErrConfig)
	}
	e, err := newEngine(data, Settings{Seed: given.Seed, Balanced: given.Classifier.ClassWeight == train.Balanced})
	if err != nil {
		return nil, err
	}
	e.keepsScores = len(e.numbers) <= mostScoredClasses
	a.Config.Progress = nil
	a.Config.Checkpoint = ""
	a.Config.Resume = false
	s := &search{engine: e, callback: given.Progress, state: newSearchState(a, data)}

	// Data or settings that no model can have fail here, at once and in training's own words.
	likeliest := s.state.assuming(decisions).config()
	likeliest.Checkpoint = given.Checkpoint
	likeliest.Resume = given.Resume
	fingerprint, err := train.Fingerprint(ctx, data, likeliest)
	if err != nil {
		return nil, err
	}
	if a.Average {
		if err := s.state.with(quick(s.state)[0]).config().Validate(); err != nil {
			return nil, fmt.Errorf("the quick member of --preset best: %w", err)
		}
	}
	options := fmt.Sprint(a.KeepFeatures, a.KeepAugment, a.KeepColor, a.KeepEncoder, a.Average)
	s.fingerprint = stage.Derive(options, stage.Key(fingerprint), keyOf(given, train.Stages()))

	checkpoint, note, err := stage.Open(given.Checkpoint, s.fingerprint, given.Resume)
	if err != nil {
		return nil, err
	}
	s.store = stage.Store{Cache: stage.NewCache(), Checkpoint: checkpoint}
	s.report(train.Progress{})
	if note != "" {
		s.note(note)
	}
	return s, nil
}

func (s *search) report(p train.Progress) {
	p.Stage = StageSearch
	if s.callback != nil {
		s.callback(p)
	}
}

func (s *search) note(text string) { s.report(train.Progress{Note: text}) }

// assuming takes the likeliest answer to each of the open decisions.
func (s searchState) assuming(open []decision) searchState {
	for _, d := range open {
		if isWholeMethod(s.answers) && onPatches(s) {
			break
		}
		s = s.with(s.answersTo(d.options)[0])
	}
	return s
}

// settle races the answers to a decision, unless the user's settings leave only one or nothing can be held out.
func (s *search) settle(ctx context.Context, at int) error {
	d, open := decisions[at], decisions[at+1:]
	var answers []searchState
	var entries []*entry
	for _, answer := range s.state.answersTo(d.options) {
		answered := s.state.with(answer)
		e := s.entryOf(answered.assuming(open), d.plain)
		if !slices.ContainsFunc(entries, func(earlier *entry) bool { return earlier.key == e.key }) {
			answers = append(answers, answered)
			entries = append(entries, e)
		}
	}

	ranked := entries
	rounds := s.roundsFor(d, answers)
	if len(entries) > 1 && len(rounds) > 0 && !s.isSettled(d) {
		var err error
		ranked, err = s.race(ctx, entries, rounds, marginFor(d, answers), d.shortest)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			// Settings that suit the whole data may be too much for a fold. Training has the last word on them.
			s.note(fmt.Sprintf("the %s could not be validated: %v", d.subject, err))
			ranked = entries
		} else {
			s.announce(d, entries, ranked[0], answers[slices.Index(entries, ranked[0])].assuming(open))
		}
	}

	s.state = answers[slices.Index(entries, ranked[0])]
	var runnersUp []searchState
	for _, e := range ranked[1:] {
		runnersUp = append(runnersUp, answers[slices.Index(entries, e)].assuming(open))
	}
	s.runnersUp = append(s.runnersUp, runnersUp)
	return nil
}

// judgedOnce says that patches are among the answers for many images. Only all the images can tell,
// and that is too slow to repeat.
func judgedOnce(answers []searchState) bool {
	return manyImages(answers[0]) && slices.ContainsFunc(answers, onPatches)
}

// marginFor asks for a clear lead where one split decides.
func marginFor(d decision, answers []searchState) float64 {
	if judgedOnce(answers) {
		return dropMargin
	}
	return d.margin
}

func (s *search) roundsFor(d decision, answers []searchState) []round {
	const tenths = 10
	rounds := s.rounds(slices.ContainsFunc(answers, hasCopies))
	switch {
	case len(rounds) == 0:
		return nil
	case judgedOnce(answers):
		return []round{{splits: s.folds(tenths, s.Seed)[:1]}}
	case d.splits > 0:
		first := rounds[0].splits
		return []round{{splits: first[:min(d.splits, len(first))]}}
	case len(rounds) > 1 && rounds[1].afresh && !d.plain: // A dictionary costs nearly as much on the smaller subsets.
		return rounds[1:]
	}
	return rounds
}

// isSettled says that a refinement has nothing left to gain.
func (s *search) isSettled(d decision) bool {
	if d.refines == nil || !d.refines(s.state) || len(s.tables) == 0 {
		return false
	}
	return s.tables[len(s.tables)-1][0].BalancedAccuracy >= nearlyPerfect
}

// announce records a race's table with its winner first, and tells the user.
func (s *search) announce(d decision, entries []*entry, winner *entry, chosen searchState) {
	rows := s.table(entries)
	at := slices.Index(entries, winner)
	won := rows[at]
	s.tables = append(s.tables, slices.Insert(slices.Delete(rows, at, at+1), 0, won))

	accuracy := won.Accuracy
	if s.Balanced {
		accuracy = won.BalancedAccuracy
	}
	description := won.Name
	if !d.plain || onPatches(chosen) {
		description = describe(chosen, false)
	}
	s.note(fmt.Sprintf("chose the %s among %d, at %s in validation: %s",
		d.subject, len(entries), page.Percent(accuracy), description))
}

// ranking has the winner, then the second of each decision from the last to the first, then the third, and so on.
// So whichever decision makes the winner fail, a candidate that differs in it comes soon.
func (s *search) ranking() []searchState {
	ranking := []searchState{s.state}
	for place := range mostAttempts {
		for _, runnersUp := range slices.Backward(s.runnersUp) {
			if place < len(runnersUp) {
				ranking = append(ranking, runnersUp[place])
			}
		}
	}
	return ranking
}
