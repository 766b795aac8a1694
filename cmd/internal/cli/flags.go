package cli

import (
	"math"
	"strconv"
	"time"

	"github.com/cockroachdb/errors"
)

// duration is a flag for a length of time, in which a bare number means seconds.
// Declare one with cmd.Flags().Var((*duration)(&limit), name, usage).
type duration time.Duration

func (d *duration) Type() string { return "TIME" }

func (d *duration) String() string {
	if *d == 0 {
		return "0"
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(text string) error {
	value, err := time.ParseDuration(text)
	if seconds, notNumber := strconv.ParseFloat(text, 64); notNumber == nil && seconds > 0 {
		const century = 100 * 365 * 24 * 3600
		value, err = time.Duration(math.Ceil(min(seconds, century)*float64(time.Second))), nil
	}
	if err != nil || value <= 0 {
		return errors.New("expected a positive time such as 60, 1.5s, 10m or 2h")
	}
	*d = duration(value)
	return nil
}
