package cli

import (
	"encoding/json"
	"io"
	"math/big"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/cmd/internal/report"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
)

// resultJSON is the object that --json prints for a solve. Embed it to add members.
type resultJSON struct {
	Status  solver.Status `json:"status"`
	Message string        `json:"message,omitempty"`
	progressJSON
	MaxViolation number       `json:"max_violation"`
	Solution     solutionJSON `json:"solution"`
	*multipliersJSON
	Symmetry symmetryJSON     `json:"symmetry"`
	Optima   []optimumJSON    `json:"optima,omitzero"`
	Stats    *bnb.Stats       `json:"stats,omitempty"`
	Proof    *proofJSON       `json:"proof,omitempty"`
	Conflict *report.Conflict `json:"conflict,omitempty"`
}

type optimumJSON struct {
	Solution  solutionJSON `json:"solution"`
	OrbitSize *big.Int     `json:"orbit_size"`
}

type progressJSON struct {
	Objective number `json:"objective"`
	Bound     number `json:"bound"`
	Gap       number `json:"gap"`
	Nodes     int64  `json:"nodes"`
	Open      int    `json:"open"`
	LPs       int64  `json:"lps"`
	Seconds   number `json:"seconds"`
}

type symmetryJSON struct {
	Order     string `json:"order"`
	Structure string `json:"structure,omitempty"`
}

// solutionJSON is an object whose members keep the order of the model's variables.
type solutionJSON struct {
	vars   []problems.Variable
	values []float64
}

func newResultJSON(m *problems.Model, r *solver.Result) resultJSON {
	return resultJSON{
		Status: r.Status, Message: r.Message, progressJSON: newProgressJSON(r.Progress),
		MaxViolation: number(report.Violation(m, r)),
		Solution:     solutionJSON{m.Vars, r.Solution},
		Symmetry:     newSymmetryJSON(r.Symmetry),
		Proof:        newProofJSON(r.Proof),
		Conflict:     report.NameConflict(m, r),
	}
}

func newProgressJSON(p solver.Progress) progressJSON {
	return progressJSON{number(p.Objective), number(p.Bound), number(p.Gap), p.Nodes, p.Open, p.LPs, number(p.Elapsed.Seconds())}
}

func newSymmetryJSON(s solver.Symmetry) symmetryJSON {
	if s.Order == nil {
		return symmetryJSON{Order: "1"}
	}
	return symmetryJSON{s.Order.String(), s.Structure}
}

func (s solutionJSON) MarshalJSON() ([]byte, error) {
	if s.values == nil {
		return []byte("null"), nil
	}
	members := make([]string, len(s.values))
	for v, x := range s.values {
		name, nameErr := json.Marshal(s.vars[v].Name)
		value, valueErr := number(x).MarshalJSON()
		if err := errors.Join(nameErr, valueErr); err != nil {
			return nil, err
		}
		members[v] = string(name) + ":" + string(value)
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}

// printTables prints those tables that have rows, with an empty line between them.
func printTables(w io.Writer, tables ...table.Table) error {
	var parts []string
	for _, t := range tables {
		if len(t.Rows) > 0 {
			parts = append(parts, t.String())
		}
	}
	return printText(w, strings.Join(parts, "\n"))
}

func printText(w io.Writer, text string) error {
	_, err := io.WriteString(w, text)
	return errors.Wrap(err, "cannot print the result")
}
