package train

import (
	"context"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/stage"
)

// driver takes samples through the stages, and holds their results so far.
type driver struct {
	config   Config // with its defaults filled in
	store    stage.Store
	progress *reporter
	// inSearch says that the store is a search's, which has one formula for each name.
	inSearch      bool
	calibrates    bool
	isPlain       bool              // the classifier works on the signals themselves
	ownCheckpoint *stage.Checkpoint // the store's, unless that is a search's
	callers       *mat.Dense        // the caller's matrix, for as long as it is the features

	key        stage.Key // of the latest result, which covers all the earlier ones
	samples    *samples  // as read, then as features, and then as signals
	folds      folds
	scaling    *scaled
	review     *review
	dictionary dictionary
	selected   atomSets
	model      state   // so far
	seconds    float64 // that the stages took when they were computed
}

// scores classifies signals with the model so far.
func (d *driver) scores(ctx context.Context, signals *mat.Dense) (*mat.Dense, error) {
	if d.model.Sets == nil {
		return d.model.Head.Classifier.Scores(ctx, signals)
	}
	return newPredictor(d.config.Encoder, d.model.Sets, d.model.Head).scores(ctx, whole(signals))
}

// codes encodes signals with the model so far.
func (d *driver) codes(ctx context.Context, signals *mat.Dense) (*mat.Dense, error) {
	if d.model.Sets == nil {
		return signals, nil
	}
	return newCoder(d.config.Encoder, d.model.Sets).inputs(ctx, signals, false)
}

// work declares one function of a stage.
type work struct {
	name  string
	stage Stage
	// durable results go into the checkpoint. The others are too large, or quick to compute again.
	durable bool
	// unannounced work is too short to show as progress.
	unannounced bool
	// inputs has the keys of what it reads besides the earlier results, such as the user's code.
	inputs []stage.Key
}

// job is what a stage's function may know besides its inputs. Its Config lacks the settings of later stages,
// and its key covers all the others, so no setting can change a result without changing the key.
type job struct {
	Config
	key      stage.Key
	store    stage.Store
	progress *reporter
	notes    []string
}

// note tells the user something, now and in the model.
func (j *job) note(text string) {
	j.notes = append(j.notes, text)
	j.progress.note(text)
}

// record is a result as the store holds it.
type record[T stage.Result] struct {
	Value   T        `json:"value"`
	Notes   []string `json:"notes,omitempty"`
	Seconds float64  `json:"seconds"`
}

func (r record[T]) Bytes() int64 { return r.Value.Bytes() }

// run sets the result of the driver's next work, and computes it only if the store lacks it.
func run[T stage.Result](ctx context.Context, d *driver, w work, result *T, compute func(*job) (T, error)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	config := d.config.only(stagesUpTo(w.stage)...)
	d.key = stage.Derive(w.name, append(w.inputs, d.key, config.key())...)
	store := d.store
	if !w.durable {
		store = store.InMemory()
	}
	r, err := stage.Recall(store, d.key, w.name, func() (record[T], error) {
		if !w.unannounced {
			d.progress.begin(w.stage.shown())
		}
		j := &job{Config: config, key: d.key, store: d.store, progress: d.progress}
		began := time.Now()
		value, err := compute(j)
		return record[T]{value, j.notes, time.Since(began).Seconds()}, err
	})
	d.model.Notes = append(d.model.Notes, r.Notes...)
	d.seconds += r.Seconds
	*result = r.Value
	return err
}

// durablePart keeps a part of a job's work in the checkpoint, so that an interruption loses less.
func durablePart[T stage.Result](j *job, name string, compute func() (T, error)) (T, error) {
	return stage.Recall(stage.Store{Checkpoint: j.store.Checkpoint}, stage.Derive(name, j.key), name, compute)
}
