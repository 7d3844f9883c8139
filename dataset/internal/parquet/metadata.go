package parquet

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/parquet-go/parquet-go"
)

// pandasFrame is what pandas stores about a data frame, beyond what the schema says.
type pandasFrame struct {
	Index   []json.RawMessage `json:"index_columns"` // Each is a name, or the bounds of a range that has no column.
	Columns []pandasColumn    `json:"columns"`
}

type pandasColumn struct {
	Name string `json:"field_name"`
	Type string `json:"numpy_type"`
	Kind string `json:"pandas_type"`
}

func readPandas(file *parquet.File) (frame pandasFrame) {
	stored, _ := file.Lookup("pandas")
	_ = json.Unmarshal([]byte(stored), &frame) // Other programs store nothing.
	return frame
}

func (f pandasFrame) isIndex(column string) bool {
	return slices.ContainsFunc(f.Index, func(level json.RawMessage) bool {
		var name string
		return json.Unmarshal(level, &name) == nil && name == column
	})
}

// durationUnits are for the columns that Parquet itself stores as plain integers.
var durationUnits = map[string]time.Duration{
	"timedelta64[s]":  time.Second,
	"timedelta64[ms]": time.Millisecond,
	"timedelta64[us]": time.Microsecond,
	"timedelta64[ns]": time.Nanosecond,
}

func (f pandasFrame) column(name string) pandasColumn {
	for _, c := range f.Columns {
		if c.Name == name {
			return c
		}
	}
	return pandasColumn{}
}

// classNames returns the names of the classes that a column's integers count, as the Hugging Face hub stores them.
func classNames(file *parquet.File) map[string][]string {
	stored, _ := file.Lookup("huggingface")
	var hub struct {
		Info struct {
			Features map[string]struct {
				Names []string `json:"names"`
			} `json:"features"`
		} `json:"info"`
	}
	_ = json.Unmarshal([]byte(stored), &hub) // Features of other shapes are passed over.
	names := map[string][]string{}
	for column, feature := range hub.Info.Features {
		names[column] = feature.Names
	}
	return names
}
