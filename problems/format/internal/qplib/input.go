package qplib

import (
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// input reads the lines of a file, each for a stated purpose. It keeps the first error
// and returns zeros from then on, so that the reader can follow the format's table.
type input struct {
	source.Lines
	fields []string
	// purpose says what the current line should hold.
	purpose string
	err     error
}

func (in *input) check(err error) {
	if err != nil && in.err == nil {
		in.err = in.Here(errors.Wrap(err, in.purpose))
	}
}

// more moves to the next line that is neither blank nor a comment, if there is one.
func (in *input) more() bool {
	for line, ok := in.Next(); ok; line, ok = in.Next() {
		in.fields = source.AppendFields(in.fields[:0], line)
		if len(in.fields) > 0 && !strings.ContainsRune("!%#", rune(in.fields[0][0])) {
			return true
		}
	}
	return false
}

// line returns the first n words of the next line. The rest is a comment, with or
// without a mark; but a further number shows that a count above was wrong.
func (in *input) line(purpose string, n int) []string {
	in.purpose = purpose
	switch {
	case in.err != nil:
	case !in.more():
		in.check(errors.New("the file is cut short"))
	case len(in.fields) < n:
		in.check(errors.Newf("expected %d fields, found %d", n, len(in.fields)))
	case len(in.fields) > n && isNumber(in.fields[0]) && isNumber(in.fields[n]):
		in.check(errors.Newf("expected %d fields, found more", n))
	default:
		in.fields[n-1], _, _ = strings.Cut(in.fields[n-1], "#")
		return in.fields[:n]
	}
	return make([]string, n)
}

func isNumber(text string) bool {
	if !strings.ContainsRune("0123456789+-.", rune(text[0])) {
		return false
	}
	_, err := source.Extended(text)
	return err == nil
}

// parser turns a word into a value.
type parser[T any] func(string) (T, error)

func parse[T any](in *input, text string, with parser[T]) T {
	value, err := with(text)
	in.check(err)
	return value
}

func single[T any](in *input, purpose string, with parser[T]) T {
	return parse(in, in.line(purpose, 1)[0], with)
}

// index turns a position from 1 to limit into one from 0.
func (in *input) index(text string, limit int) int {
	k := parse(in, text, source.Count)
	if k < 1 || k > limit {
		in.check(errors.Newf("the index %d is not between 1 and %d", k, limit))
	}
	return k - 1
}

// entries reads a count and that many lines, each of indices within limits and a value.
func entries[T any](in *input, purpose string, limits []int, with parser[T], use func(at []int, value T)) {
	n := single(in, "number of "+purpose, source.Count)
	if n > in.Remaining() {
		in.check(errors.Newf("%d is more than the rest of the file can hold: it may be cut short", n))
	}
	at := make([]int, len(limits))
	for ; n > 0 && in.err == nil; n-- {
		fields := in.line(purpose, len(limits)+1)
		for k, limit := range limits {
			at[k] = in.index(fields[k], limit)
		}
		if value := parse(in, fields[len(limits)], with); in.err == nil {
			use(at, value)
		}
	}
}

// vector reads a default value and the exceptions to it, and passes each to set.
func vector[T any](in *input, purpose string, size int, with parser[T], set func(k int, value T)) {
	usual := single(in, "default of the "+purpose, with)
	for k := range size {
		set(k, usual)
	}
	entries(in, purpose, []int{size}, with, func(at []int, value T) { set(at[0], value) })
}
