package cli

import (
	"encoding/json"
	"io"
	"math"

	"github.com/cockroachdb/errors"
)

// number is a float64 that JSON shows as null when it is infinite or NaN.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n) + 0) // adding 0 turns -0 into 0
}

// printJSON writes value as one indented JSON document.
func printJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return errors.Wrap(encoder.Encode(value), "cannot print the result")
}
