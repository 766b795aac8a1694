package problems

import (
	"math"
	"strings"
	"testing"

	"github.com/kepler-minlp/kepler/problems/interval"
)

// The lines that follow from these parts are tested, for the same table, in relax/internal/curve.
func TestEveryOperatorKeepsTheContract(t *testing.T) {
	for op, o := range operators {
		parameters := []float64{0}
		if strings.HasSuffix(o.Name, "pow") {
			parameters = []float64{0.3, 0.5, 1.5, 2, 3, 4, 7}
		}
		if Op(op) == OpPow {
			parameters = append(parameters, -3, -2, -1, -0.7, 0)
		}
		for _, p := range parameters {
			if o.binary != nil {
				continue
			}
			if err := Op(op).Curve(p).verify(); err != nil {
				t.Errorf("%s: %v", o.Name, err)
			}
		}
	}
}

// bell is exp(-x^2), with no part that may be left out but its curvature.
func bell(name string) Operator {
	return Operator{
		Name: name, Traits: Traits{Parity: Even, Trend: -1},
		Value:       func(x, _ float64) float64 { return math.Exp(-x * x) },
		Derivatives: func(x, y, _ float64) (float64, float64) { return -2 * x * y, (4*x*x - 2) * y },
		Image:       func(x span, _ float64) span { return x.Square().Neg().Exp() },
		Curvature:   Alternating(Convex, -math.Sqrt(0.5), math.Sqrt(0.5)),
	}
}

var opBell, errBell = Register(bell("bell"))

func TestRegisterNamesTheWrongPart(t *testing.T) {
	for want, spoil := range map[string]func(o *Operator){
		"needs a Name":       func(o *Operator) { o.Image = nil },
		"is built in":        func(o *Operator) { o.Name = "exp" },
		"registered already": func(o *Operator) { o.Name = "bell" },
		"no value":           func(o *Operator) { o.Value = func(_, _ float64) float64 { return math.NaN() } },
		"its Image":          func(o *Operator) { o.Image = func(x span, _ float64) span { return x.Scale(0.1).Cos() } },
		"its Preimage":       func(o *Operator) { o.Preimage = func(y, _ span, _ float64) span { return y.Log().Neg().Sqrt() } },
		"its Derivatives":    func(o *Operator) { o.Derivatives = func(x, y, _ float64) (float64, float64) { return -2 * x * y, 0 } },
		"its Slope":          func(o *Operator) { o.Slope = func(x, _ float64) span { return interval.Point(x) } },
		"its Curvature":      func(o *Operator) { o.Curvature = Alternating(Convex, -0.6, 0.6) },
		"its Parity":         func(o *Operator) { o.Parity = Odd },
		"its Trend":          func(o *Operator) { o.Trend = 1 },
		"its Whole":          func(o *Operator) { o.Whole = true },
	} {
		o := bell("spoilt")
		spoil(&o)
		if _, err := Register(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBisectionFindsThePreimage(t *testing.T) {
	if errBell != nil {
		t.Fatal(errBell)
	}
	got := opBell.Curve(0).Preimage(span{Lo: math.Exp(-4), Hi: math.Exp(-1)}, span{Lo: -0.5, Hi: math.Inf(1)})
	if !got.Contains(1) || !got.Contains(2) || got.Width() > 1+1e-9 {
		t.Errorf("got %v, want [1, 2]", got)
	}
}

func TestStoredNumbersOfFunctionsStay(t *testing.T) {
	if OpCos != 7 || OpXLogX != 8 || opBell != 1557067809 {
		t.Errorf("cos is %d, xlogx %d and bell %d", OpCos, OpXLogX, opBell)
	}
	m := Model{Vars: []Variable{{Name: "x"}}, Objective: (opBell + 1).Of(Var(0), 0)}
	if err := m.Validate(); err == nil || !strings.Contains(err.Error(), "has not registered") {
		t.Errorf("got %v", err)
	}
}
