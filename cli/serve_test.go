package cli

import (
	"encoding/binary"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/train"
)

func TestServeAnswersUntilItsInputEnds(t *testing.T) {
	data := &dataset.Set{X: mat.NewDense(6, 2, []float64{0, 1, 0, 2, 1, 2, 8, 9, 9, 8, 9, 9}), Labels: strings.Fields("a a a b b b")}
	model, err := train.Fit(t.Context(), data, train.Config{})
	path := filepath.Join(t.TempDir(), "m.itdl")
	if err != nil || model.Save(path) != nil {
		t.Fatal(err)
	}
	saved, _ := os.ReadFile(path)

	in, requests := io.Pipe()
	responses, out := io.Pipe()
	ended := make(chan error)
	go func() { ended <- serve(t.Context(), in, out) }()
	ask := func(head, body string) (got response, values []float64) {
		message := binary.LittleEndian.AppendUint64([]byte(messageMark), uint64(len(head)))
		message = binary.LittleEndian.AppendUint64(message, uint64(len(body)))
		_, _ = requests.Write(append(message, head+body...))
		var start [3]uint64
		_ = binary.Read(responses, binary.LittleEndian, &start)
		text := make([]byte, start[1])
		_, _ = io.ReadFull(responses, text)
		if err := json.Unmarshal(text, &got); err != nil {
			t.Fatal(err)
		}
		if values = make([]float64, start[2]/8); len(values) > 0 {
			_ = binary.Read(responses, binary.LittleEndian, values)
		}
		return got, values
	}

	if got, _ := ask("{}", string(saved)); strings.Join(got.Classes, " ") != "a b" {
		t.Fatalf("loading gives %+v", got)
	}
	if got, _ := ask(`{"want": "classes", "name": "X"}`, "1,2,3,4\n"); !strings.HasPrefix(got.Error, "X: ") {
		t.Errorf("a wrong width gives %+v", got)
	}
	if got, places := ask(`{"want": "classes"}`, "9,8\n1,1\n"); got.Rows != 2 || places[0] != 1 || places[1] != 0 {
		t.Errorf("the classes are %v, with %+v", places, got)
	}
	if _, p := ask(`{"want": "probabilities"}`, "9,8\n"); len(p) != 2 || math.Abs(p[0]+p[1]-1) > 1e-12 || p[1] < 0.5 {
		t.Errorf("the probabilities are %v", p)
	}
	_ = requests.Close()
	if err := <-ended; err != nil {
		t.Errorf("the end of the input gives %v", err)
	}

	if err := serve(t.Context(), strings.NewReader(strings.Repeat("text\n", 9)), io.Discard); err == nil {
		t.Error("text is taken for a request")
	}
}
