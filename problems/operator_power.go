package problems

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
)

// power is x ^ p. Everything is worked out for x >= 0, and carried to the other side by the parity.
var power = Operator{
	Name: "pow",
	traits: func(p float64) Traits {
		t := Traits{Domain: interval.NonNegative(), Poles: p < 0, Trend: int(math.Copysign(1, p))}
		if t.Parity = parityOf(p); t.Parity != 0 {
			t.Domain, t.Whole = interval.Entire(), p >= 0
		}
		return t
	},
	Value: func(x, p float64) float64 {
		if p == 2 {
			return x * x
		}
		return math.Pow(x, p)
	},
	Derivatives: func(x, y, p float64) (float64, float64) {
		if math.Abs(x) < nearZero && p >= 0 {
			x, y = nearZero, math.Pow(nearZero, p)
		}
		first := p * y / x
		return first, (p - 1) * first / x
	},
	Image: powerImage,
	Preimage: func(y, x span, p float64) span {
		switch p {
		case 0:
			return x
		case 2:
			return y.Sqrt().Signed(x)
		}
		right := y.Pow(1 / p).Intersect(x)
		if parity := parityOf(p); x.Lo < 0 && parity != 0 {
			return right.Hull(parity.reflect(y).Pow(1 / p).Neg().Intersect(x))
		}
		return right
	},
	Slope: func(x, p float64) span {
		if p == 2 || x == 0 && p > 1 {
			return interval.Point(x).Scale(2)
		}
		if y := powerImage(interval.Point(x), p); x != 0 && !y.IsEmpty() {
			return y.Over(x).Scale(p)
		}
		return interval.Empty()
	},
	Curvature: func(x span, p float64) (Curvature, float64) {
		switch {
		case p < 0 && x.Lo < 0 && x.Hi > 0:
			return 0, x.Hi
		case p > 0 && p < 1:
			return Concave, x.Hi
		case x.Lo < 0 && parityOf(p) == Odd:
			return Concave, min(x.Hi, 0)
		}
		return Convex, x.Hi
	},
}

func powerImage(x span, p float64) span {
	if p == 2 {
		return x.Square()
	}
	y := x.Pow(p)
	if parity := parityOf(p); x.Lo < 0 && parity != 0 {
		y = y.Hull(parity.reflect(x.Neg().Pow(p)))
	}
	return y
}

// signedPower is sign(x) |x| ^ p, for p > 0.
var signedPower = Operator{
	Name: "signpow",
	traits: func(p float64) Traits {
		return Traits{Domain: interval.Entire(), Parity: Odd, Trend: 1, Whole: p == math.Trunc(p)}
	},
	Value: func(x, p float64) float64 {
		if p <= 0 {
			return math.NaN()
		}
		return math.Copysign(math.Pow(math.Abs(x), p), x)
	},
	Derivatives: power.Derivatives,
	Image:       signedPowerImage,
	Preimage:    func(y, _ span, p float64) span { return signedPowerImage(y, 1/p) },
	Slope:       func(x, p float64) span { return power.Slope(math.Abs(x), p) },
	Curvature: func(x span, p float64) (Curvature, float64) {
		if p < 1 {
			return Alternating(Convex, 0)(x, p)
		}
		return Alternating(Concave, 0)(x, p)
	},
}

func signedPowerImage(x span, p float64) span {
	if p <= 0 {
		return interval.Empty()
	}
	return x.Pow(p).Hull(x.Neg().Pow(p).Neg())
}

// parityOf returns the parity of x ^ p.
func parityOf(p float64) Parity {
	switch {
	case p != math.Trunc(p):
		return 0
	case math.Abs(p) < 1<<53 && int64(p)&1 == 1:
		return Odd
	}
	return Even
}

// reflect turns values at x into values at -x.
func (p Parity) reflect(y span) span {
	if p == Odd {
		return y.Neg()
	}
	return y
}
