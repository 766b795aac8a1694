package format_test

import (
	"testing"

	"github.com/kepler-minlp/kepler/problems"
)

func TestQPLIBLeavesOutWhatItsTypeImplies(t *testing.T) {
	var binary problems.Model
	binary.Minimize(binary.Binary("b2").Times(binary.Binary("b3")).Scale(1.5))
	wantModel(t, "m.qplib", "m\nQBN\nMinimize\n2 variables\n1\n2 1 3\n0\n0\n0\n1e30\n0\n0\n0\n0\n0\n", &binary)

	var integer problems.Model
	v := integer.Integer("i2", -3, inf)
	integer.Minimize(v.Scale(2))
	integer.AtMost("", v.Scale(4), problems.Const(5))
	wantModel(t, "m.qplib", "m\nLIL\nminimize\n1\n1\n2\n0\n0\n1\n1 1 4\n1e6\n-1e6\n0\n5\n0\n-3\n0\n1e6\n0\n0\n0\n0\n0\n0\n0\n0\n0\n", &integer)
}

func TestQPLIBRefusals(t *testing.T) {
	wantRefused(t, ".qplib", []edit{
		{"QGQ", "QXQ", "3: problem type: expected three letters"},
		{"maximize", "4", "4: objective sense: expected minimize or maximize"},
		{"4 # var", "19000000 # var", "5: number of variables: 19000000 is more than the file can hold"},
		{"2 # quad", "2000000000 # quad", "7: .*more than the rest of the file can hold"},
		{"2 # quad", "1 # quad", "9: .*expected 1 fields, found more"},
		{"2 # quad", "3 # quad", "10: quadratic terms of the objective: "},
		{"2 1 2.0", "1 2 2.0", "9: .*above the diagonal"},
		{"2 1 2.0", "5 1 2.0", "9: .*the index 5 is not between 1 and 4"},
		{"2 1 2.0", "2 1 2,5", "9: .*decimal comma"},
		{"-5.0", "nan", "15: objective constant: NaN"},
		{"4 2\n", "4 3\n", "46: variable types: expected 0"},
		{"3 link\n", "3 link\n0\n", "62: expected the end of the file"},
	})
}
