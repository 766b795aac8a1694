package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// outcome is what solve and merge print.
type outcome struct {
	Status           string
	Objective, Bound float64
	Open             int
	Missing          []string
}

// keplerIn returns the command; TestMain has put it on the PATH.
func keplerIn(t *testing.T, dir, args string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "kepler", strings.Fields(args)...)
	cmd.Dir = dir
	return cmd
}

func outputOf(t *testing.T, cmd *exec.Cmd) []byte {
	t.Helper()
	var log bytes.Buffer
	cmd.Stderr = &log
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd.Args, err, &log)
	}
	return out
}

func parseOutcome(t *testing.T, printed []byte) (o outcome) {
	t.Helper()
	if err := json.Unmarshal(printed, &o); err != nil {
		t.Fatalf("%v in %q", err, printed)
	}
	return o
}

func outcomeOf(t *testing.T, dir, args string) outcome {
	t.Helper()
	return parseOutcome(t, outputOf(t, keplerIn(t, dir, args+" --json")))
}

// signalAfter starts cmd, waits until ready says so, and signals it. It reports whether the
// process was still running by then.
func signalAfter(t *testing.T, cmd *exec.Cmd, signal syscall.Signal, ready func() bool) bool {
	t.Helper()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	for !ready() {
		select {
		case err := <-ended:
			if err != nil {
				t.Fatalf("%v: %v", cmd.Args, err)
			}
			return false
		case <-time.After(200 * time.Microsecond):
		}
	}
	sent := cmd.Process.Signal(signal) == nil
	if err := <-ended; err != nil && signal != syscall.SIGKILL {
		t.Errorf("%v after %v: %v", cmd.Args, signal, err)
	}
	return sent
}

// changes returns a function that reports whether the file at path has changed its size
// so many times. That of a checkpoint changes with the open nodes.
func changes(path string, times int) func() bool {
	size := func() int64 {
		if info, err := os.Stat(path); err == nil {
			return info.Size()
		}
		return 0
	}
	last := size()
	return func() bool {
		if now := size(); now != last {
			last, times = now, times-1
		}
		return times <= 0
	}
}

// writeColouring writes a model that gives each vertex one of three interchangeable colours,
// so that the edges within a colour weigh least. The weights are random, so that few
// solutions are optimal.
func writeColouring(t *testing.T, dir string, vertices int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 1))
	var objective, rows, binaries string
	for i := range vertices {
		rows += fmt.Sprintf(" a%d + b%[1]d + c%[1]d = 1\n", i)
		binaries += fmt.Sprintf(" a%d b%[1]d c%[1]d\n", i)
		for j := range i {
			objective += fmt.Sprintf(" + %d a%d * a%d + %[1]d b%[2]d * b%[3]d + %[1]d c%[2]d * c%[3]d\n", 50+rng.IntN(100), i, j)
		}
	}
	text := "Minimize\n [\n" + objective + " ] / 2\nSubject To\n" + rows + "Binaries\n" + binaries + "End\n"
	if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("colouring%d.lp", vertices)), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// killRepeatedly runs a solve that saves to the file "saved", and kills it at random moments
// until it ends by itself or ten times. It returns how often it resumed below the root.
func killRepeatedly(t *testing.T, rng *rand.Rand, dir, solve string) (midway int) {
	t.Helper()
	belowTheRoot := regexp.MustCompile(`resuming after (\d\d+|[2-9]) nodes.* [1-9]\d* open`)
	for running, kills := true, 0; running && kills < 10; kills++ {
		var log bytes.Buffer
		cmd := keplerIn(t, dir, fmt.Sprintf("%s --threads %d", solve, 1+kills%3))
		cmd.Stderr = &log
		saved := changes(filepath.Join(dir, "saved"), rng.IntN(3))
		running = signalAfter(t, cmd, syscall.SIGKILL, func() bool {
			if !saved() {
				return false
			}
			time.Sleep(time.Duration(rng.IntN(3000)) * time.Microsecond)
			return true
		})
		if belowTheRoot.Match(log.Bytes()) {
			midway++
		}
	}
	return midway
}

func TestKilledRunsResumeToTheOptimumInEveryMode(t *testing.T) {
	// Without heuristics, an optimum that the tree loses stays lost.
	for mode, models := range map[string][]string{
		"off":     {"colouring8.lp --no-heuristics", "points:6"},
		"static":  {"colouring10.lp --no-heuristics", "points:7"},
		"orbital": {"colouring10.lp --no-heuristics", "points:8"},
		"full":    {"colouring10.lp --no-heuristics", "points:13"},
	} {
		t.Run(mode, func(t *testing.T) {
			rng, dir := rand.New(rand.NewPCG(1, 1)), t.TempDir()
			writeColouring(t, dir, 8)
			writeColouring(t, dir, 10)
			// A run may be over before the kill comes, so there are as many rounds as it takes.
			for round, midway := 0, 0; round < len(models) || midway < 3; round++ {
				if round == 40 {
					t.Fatalf("only %d runs resumed below the root", midway)
				}
				solve := "solve " + models[round%len(models)] + " --symmetry " + mode
				whole := outcomeOf(t, dir, solve)
				solve += " --checkpoint saved --resume saved --checkpoint-interval 1ms"
				midway += killRepeatedly(t, rng, dir, solve)
				got := outcomeOf(t, dir, solve)
				if got.Status != "optimal" || whole.Status != "optimal" || math.Abs(got.Objective-whole.Objective) > 2e-6*whole.Objective {
					t.Fatalf("%s: %+v after kills, %+v without", solve, got, whole)
				}
				if drafts, _ := filepath.Glob(filepath.Join(dir, ".*")); len(drafts) > 0 || os.Remove(filepath.Join(dir, "saved")) != nil {
					t.Fatalf("%s: the checkpoint is gone, or drafts are left: %v", solve, drafts)
				}
			}
		})
	}
}

func TestASignalEndsARunWithItsResultAndItsCheckpoint(t *testing.T) {
	const optimum = 0.04 // at least, since 36 points fit on a square grid
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		dir := t.TempDir()
		var out bytes.Buffer
		cmd := keplerIn(t, dir, "solve points:36 --json --checkpoint saved --checkpoint-interval 50ms")
		cmd.Stdout = &out
		signalAfter(t, cmd, signal, changes(filepath.Join(dir, "saved"), 5))
		got := parseOutcome(t, out.Bytes())
		if got.Status != "interrupted" || got.Bound != 0 && got.Bound < optimum {
			t.Errorf("%v: %+v", signal, got)
		}
		if next := outcomeOf(t, dir, "solve points:36 --resume saved --time-limit 1ms"); next.Objective < got.Objective || next.Open == 0 {
			t.Errorf("%v: %+v on resuming after %+v", signal, next, got)
		}
	}
}

func TestASplitRunsThroughGNUParallelDespiteAKill(t *testing.T) {
	if version, err := exec.CommandContext(t.Context(), "parallel", "--version").Output(); err != nil || !bytes.Contains(version, []byte("GNU")) {
		t.Skip("GNU parallel is not installed")
	}
	const optimum = 0.121741858922 // from E. Specht's Packomania
	made, dir := t.TempDir(), filepath.Join(t.TempDir(), "moved, with spaces")
	outputOf(t, keplerIn(t, made, "split points:14 --parts 4 --out . --threads 1"))
	if err := os.Rename(made, dir); err != nil {
		t.Fatal(err)
	}
	commands, err := os.ReadFile(filepath.Join(dir, "commands.txt"))
	if err != nil {
		t.Fatal(err)
	}
	parallel := func(lines string) {
		cmd := exec.CommandContext(t.Context(), "parallel", "--jobs", "2")
		cmd.Dir, cmd.Stdin, cmd.Env = dir, strings.NewReader(lines), append(os.Environ(), "HOME="+t.TempDir())
		outputOf(t, cmd)
	}
	first, others, _ := strings.Cut(string(commands), "\n")
	// The part may be finished before the kill comes; it is then run afresh.
	for attempt, state := 0, filepath.Join(dir, "parts", "1.state"); attempt < 20; attempt++ {
		_ = os.Remove(state) // absent the first time
		victim := keplerIn(t, dir, strings.TrimPrefix(first, "kepler ")+" --checkpoint-interval 1ms")
		if signalAfter(t, victim, syscall.SIGKILL, changes(state, 1)); len(outcomeOf(t, dir, "merge .").Missing) == 4 {
			break
		}
	}
	parallel(others)
	if got := outcomeOf(t, dir, "merge ."); got.Status != "unknown" || fmt.Sprint(got.Missing) != "[parts/1.part]" || got.Bound < optimum {
		t.Fatalf("with one part killed: %+v", got)
	}
	parallel(string(commands))
	if got := outcomeOf(t, dir, "merge ."); got.Status != "optimal" || len(got.Missing) > 0 || math.Abs(got.Objective-optimum) > 1e-6*optimum {
		t.Errorf("with all parts: %+v", got)
	}
}
