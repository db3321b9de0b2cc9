package cells

import (
	"math"

	"github.com/opscale/opscale/scaling/internal/problem"
)

// Wide is the positive number Fraction·2^Exponent. Its exponent is a logarithm that
// has no limit, and its fraction keeps all its digits however large that gets.
type Wide struct{ Fraction, Exponent float64 }

// Widen returns v·2^exponent.
func Widen(v, exponent float64) Wide {
	const fractionBits, halfBiased = 52, 1022 // the second is the stored exponent of the numbers from ½ to 1
	bits := math.Float64bits(v)
	isNormal := v >= 0x1p-1022 && v <= math.MaxFloat64
	if isNormal { // Frexp would take twice as long
		more := int64(bits>>fractionBits) - halfBiased
		return Wide{math.Float64frombits(bits - uint64(more)<<fractionBits), exponent + float64(more)}
	}
	fraction, more := math.Frexp(v)
	return Wide{fraction, exponent + float64(more)}
}

// Exp returns e^log.
func Exp(log float64) Wide {
	exponent := math.Round(log / math.Ln2)
	rest := max(-1, min(log-exponent*math.Ln2, 1)) // a huge log has no fraction left
	return Widen(math.Exp(rest), exponent)
}

// Log is math.Log, which mistakes subnormal numbers on some processors.
func Log(v float64) float64 {
	if v < 0x1p-1022 && v > 0 {
		return Widen(v, 0).Log()
	}
	return math.Log(v)
}

// EntryOf returns entry i of a diagonal factor.
func EntryOf(f *problem.Factor, i int) Wide {
	if f.Exponents == nil {
		return Widen(f.Data[i], 0)
	}
	return Widen(f.Data[i], f.Exponents[i])
}

// Log returns the natural logarithm.
func (w Wide) Log() float64 { return math.Log(w.Fraction) + w.Exponent*math.Ln2 }

// Times returns w·v.
func (w Wide) Times(v Wide) Wide { return Widen(w.Fraction*v.Fraction, w.Exponent+v.Exponent) }

// Over returns w/v.
func (w Wide) Over(v Wide) Wide { return Widen(w.Fraction/v.Fraction, w.Exponent-v.Exponent) }

// Sqrt returns √w.
func (w Wide) Sqrt() Wide {
	half := math.Floor(w.Exponent / 2)
	return Widen(math.Sqrt(w.Fraction*(1+w.Exponent-2*half)), half)
}

// Float returns w, or 0 or +Inf if it is out of range.
func (w Wide) Float() float64 { return ldexp(w.Fraction, w.Exponent) }

func ldexp(v, exponent float64) float64 {
	if math.Abs(exponent) < 1023 { // float64 holds the power itself
		return v * math.Float64frombits(uint64(int(exponent)+1023)<<52)
	}
	return math.Ldexp(v, int(max(-4000, min(exponent, 4000))))
}
