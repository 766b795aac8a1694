package format

import (
	"io"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/nl"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// Stub is a request in the solver protocol of AMPL, which Pyomo and JuMP speak too: the
// caller leaves a model in stub.nl, and looks for the answer in stub.sol.
type Stub struct {
	Model *problems.Model
	// Start is the caller's initial guess, with NaN where it has none. It may be nil.
	Start []float64
	// AnswerPath is where the caller looks for what [Stub.WriteAnswer] writes.
	AnswerPath string

	problem *nl.Problem
}

// ReadStub reads the .nl file with the given path, in which the extension is optional.
func ReadStub(stub string) (*Stub, error) {
	path := stub + ".nl"
	if stem, extension := splitName(stub); extension == ".nl" {
		path, stub = stub, stem
	}
	data, err := source.LoadFile(path)
	if err != nil {
		return nil, err
	}
	p, err := nl.Read(path, data)
	if err != nil {
		return nil, err
	}
	// The answer goes by position, so names left over from an earlier model are no obstacle.
	_ = p.ReadNames(stub)
	m, err := finish(p.Model, path)
	if err != nil {
		return nil, err
	}
	return &Stub{Model: m, Start: p.Start, AnswerPath: stub + ".sol", problem: p}, nil
}

// WriteAnswer writes a .sol file to w, for a Stub that [ReadStub] returned. The code is
// AMPL's solve_result_num: from 0 for solved, 200 for infeasible, 300 for unbounded, 400
// for a limit, 500 for a failure. x is nil if there is no point.
func (s *Stub) WriteAnswer(w io.Writer, message string, code int, x []float64) error {
	return s.problem.WriteAnswer(w, message, code, x)
}
