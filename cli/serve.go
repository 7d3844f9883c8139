package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/train"
)

// The Python package keeps a model loaded in "itdl serve", and python/itdl/_server.py is the other side of this file.
// A message is messageMark, two lengths of eight little-endian bytes, and then a JSON head and a body of those lengths.
// The first request's body is the model, and each later one's is a data file. An answer's is a matrix of float64.
const messageMark = "itdl-v1\n"

type request struct {
	// Want is one of the answers.
	Want    string `json:"want"`
	Name    string `json:"name"`
	Missing bool   `json:"missing"`

	body []byte
}

type response struct {
	Error   string   `json:"error,omitempty"`
	Log     string   `json:"log"`
	Rows    int      `json:"rows"`
	Classes []string `json:"classes,omitempty"` // in the first
}

var answers = map[string]func(*train.Model, context.Context, mat.Matrix) (*mat.Dense, error){
	"classes": func(model *train.Model, ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
		return predictPlaces(ctx, model, x)
	},
	"probabilities": (*train.Model).Probabilities,
	"scores":        (*train.Model).Scores,
	"codes":         (*train.Model).Encode,
	"responses":     (*train.Model).Responses,
}

// predictPlaces gives each sample's class as its place among the model's.
func predictPlaces(ctx context.Context, model *train.Model, x mat.Matrix) (*mat.Dense, error) {
	predicted, err := model.Predict(ctx, x)
	if err != nil {
		return nil, err
	}
	classes, places := model.Classes(), mat.NewDense(len(predicted), 1, nil)
	for i, class := range predicted {
		places.Set(i, 0, float64(slices.Index(classes, class)))
	}
	return places, nil
}

func serveCommand(c *console) *cobra.Command {
	return &cobra.Command{
		Use:    "serve",
		Short:  "Answer the Python package over standard input and output",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			os.Stdout = os.Stderr // What a user's encoder prints must not land among the answers.
			return serve(command.Context(), command.InOrStdin(), c.stdout)
		},
	}
}

// serve answers until its input ends, which also stops any work: the caller is then gone.
func serve(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	requests := make(chan request)
	go func() { stop(readRequests(ctx, bufio.NewReader(in), requests)) }()

	var s server
	for {
		select {
		case next := <-requests:
			if err := s.respond(ctx, next, out); err != nil {
				return err
			}
		case <-ctx.Done():
			if err := context.Cause(ctx); !errors.Is(err, io.EOF) {
				return err
			}
			return nil
		}
	}
}

func readRequests(ctx context.Context, in io.Reader, requests chan<- request) error {
	for {
		next, err := readRequest(in)
		if err != nil {
			return err
		}
		select {
		case requests <- next:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func readRequest(in io.Reader) (next request, err error) {
	var start struct {
		Mark    [len(messageMark)]byte
		Lengths [2]int64
	}
	if err := binary.Read(in, binary.LittleEndian, &start); err != nil {
		return next, err
	}
	if string(start.Mark[:]) != messageMark || min(start.Lengths[0], start.Lengths[1]) < 0 {
		return next, errors.New("the input is no request of the Python package")
	}
	var parts [2][]byte
	for i, length := range start.Lengths {
		if err := memory.Check("the request", length); err != nil {
			return next, err
		}
		parts[i] = make([]byte, length)
		if _, err := io.ReadFull(in, parts[i]); err != nil {
			return next, err
		}
	}
	next.body = parts[1]
	err = json.Unmarshal(parts[0], &next)
	return next, err
}

type server struct{ model *train.Model }

// respond fails only if it cannot write.
func (s *server) respond(ctx context.Context, to request, out io.Writer) error {
	var head response
	var log strings.Builder
	var matrix *mat.Dense
	var err error
	if s.model == nil {
		s.model, err = train.Read(bytes.NewReader(to.body))
	} else {
		matrix, err = s.answer(ctx, &console{stderr: &log}, to)
	}

	var body []byte
	switch {
	case err != nil:
		head.Error = err.Error()
	case matrix == nil:
		head.Classes = s.model.Classes()
	default:
		head.Rows, _ = matrix.Dims()
		body = store.AppendFloats(nil, linalg.Entries(matrix))
	}
	head.Log = log.String()
	text, err := json.Marshal(head)
	if err != nil {
		return err
	}
	start := binary.LittleEndian.AppendUint64([]byte(messageMark), uint64(len(text)))
	start = binary.LittleEndian.AppendUint64(start, uint64(len(body)))
	_, err = out.Write(slices.Concat(start, text, body))
	return err
}

// answer reads the samples as predict and encode do.
func (s *server) answer(ctx context.Context, c *console, to request) (*mat.Dense, error) {
	compute := answers[to.Want]
	if compute == nil {
		return nil, fmt.Errorf("there is no part %q; choose codes or responses", to.Want)
	}
	model := s.model
	if to.Missing {
		model = model.WithMissing()
	}
	options := model.ReadOptions()
	options.Label = "none"
	options.EveryRow = true
	data, err := dataset.Decode(ctx, to.Name, to.body, options)
	if err != nil {
		return nil, err
	}
	noteReading(c, to.Name, data)
	noteScale(c, to.Name, data, model.LeastMagnitude(), model.Magnitude())
	if to.Want == "codes" || to.Want == "responses" {
		noteMember(c, model, "the atoms and codes")
	}
	matrix, err := compute(model, ctx, data.X)
	return matrix, inFile(to.Name, err)
}
