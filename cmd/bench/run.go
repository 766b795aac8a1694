package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
)

// limits are those of one run.
type limits struct {
	seconds, gap float64
	threads      int
}

// outcome is what a solver claimed, under the names of Kepler's JSON, and what its process took.
type outcome struct {
	// Status is one of Kepler's, or "failed".
	Status, Message string
	// Objective and Bound are NaN where there is none.
	Objective, Bound float64
	Solution         map[string]float64
	Nodes            int64
	// seconds is the wall time of the whole process.
	seconds, megabytes float64
}

func (o outcome) proved() bool {
	return o.Status == "optimal" || o.Status == "infeasible" || o.Status == "unbounded"
}

func (o outcome) words() string { return strings.ReplaceAll(o.Status, "_", " ") }

func (o outcome) gap() float64 {
	return math.Abs(o.Objective-o.Bound) / math.Abs(o.Objective)
}

// measure runs a solver and lets parse read its output. One that crashes, or overruns its
// limit by far, has failed.
func measure(ctx context.Context, l limits, parse func([]byte, *outcome) error, program string, args ...string) outcome {
	ctx, cancel := context.WithTimeout(ctx, time.Duration((1.2*l.seconds+10)*float64(time.Second)))
	defer cancel()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stderr = &stderr
	began := time.Now()
	output, err := cmd.Output()
	o := outcome{Objective: math.NaN(), Bound: math.NaN(), seconds: time.Since(began).Seconds()}
	if err == nil {
		o.megabytes = peakMegabytes(cmd.ProcessState)
		err = parse(output, &o)
	}
	if err != nil {
		firstLine, _, _ := strings.Cut(stderr.String(), "\n")
		o.Status, o.Message = "failed", strings.TrimSpace(fmt.Sprintf("%v. %s", err, firstLine))
	}
	return o
}

func peakMegabytes(process *os.ProcessState) float64 {
	peak := float64(process.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" {
		return peak / 1e6
	}
	return peak * 1024 / 1e6
}

func (s *setup) runKepler(ctx context.Context, model string, l limits, flags ...string) outcome {
	args := []string{"solve", "--json", "--quiet", fmt.Sprint("--time-limit=", l.seconds), fmt.Sprint("--gap=", l.gap), fmt.Sprint("--threads=", l.threads)}
	return measure(ctx, l, parseKepler, s.kepler, slices.Concat(args, flags, []string{"--", model})...)
}

// parseKepler leaves a field as it is for a null.
func parseKepler(output []byte, o *outcome) error { return json.Unmarshal(output, o) }

// runSCIP runs SCIP as shipped, or with the setting that adds reflections to its symmetry.
func (s *setup) runSCIP(ctx context.Context, file string, l limits, reflections bool) outcome {
	text := fmt.Sprintf("limits/time = %g\nlimits/gap = %g\ndisplay/freq = -1\n", l.seconds, l.gap)
	if reflections {
		text += "propagating/symmetry/symtype = 1\n"
	}
	settings, err := os.CreateTemp(s.scratch, "*.set")
	if err == nil {
		_, err = settings.WriteString(text)
		err = errors.CombineErrors(err, settings.Close())
	}
	if err != nil {
		return outcome{Status: "failed", Message: err.Error(), Objective: math.NaN(), Bound: math.NaN()}
	}
	return measure(ctx, l, parseSCIP, s.scip, "-s", settings.Name(), "-f", file)
}

func parseSCIP(output []byte, o *outcome) (err error) {
	field := func(pattern string) string {
		if found := regexp.MustCompile(`(?m)^` + pattern).FindSubmatch(output); found != nil {
			return string(found[1])
		}
		return ""
	}
	number := func(pattern string) float64 {
		const infinity = 1e20
		if value, err := strconv.ParseFloat(field(pattern), 64); err == nil && math.Abs(value) < infinity {
			return value
		}
		return math.NaN()
	}
	switch verdict := field(`SCIP Status *:.*\[(.*)\]`); verdict {
	case "":
		return errors.New("SCIP printed no status")
	case "optimal solution found", "gap limit reached":
		o.Status = "optimal"
	case "infeasible", "unbounded":
		o.Status = verdict
	case "time limit reached":
		o.Status = "time_limit"
	default:
		o.Status, o.Message = "unknown", verdict
	}
	o.Objective, o.Bound = number(`Primal Bound *: (\S+)`), number(`Dual Bound *: (\S+)`)
	// After a restart the line gives the nodes of the last run, and then the total.
	o.Nodes, err = strconv.ParseInt(field(`Solving Nodes *: (?:\d+ \(total of )?(\d+)`), 10, 64)
	return err
}

// writeModel writes m as an LP file, which lasts until the next call, and returns its path.
func (s *setup) writeModel(m *problems.Model) (string, error) {
	var text bytes.Buffer
	path := filepath.Join(s.scratch, "model.lp")
	err := format.Write(&text, path, m)
	return path, errors.Join(err, os.WriteFile(path, text.Bytes(), 0o600))
}
