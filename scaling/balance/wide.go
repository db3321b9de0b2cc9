package balance

import (
	"math"
	"slices"

	"github.com/opscale/opscale/scaling/internal/problem"
)

// wide is the positive number fraction·2^exponent. Its exponent is a logarithm that
// has no limit, and its fraction keeps all its digits however large that gets.
type wide struct{ fraction, exponent float64 }

func widen(v, exponent float64) wide {
	fraction, more := math.Frexp(v)
	return wide{fraction, exponent + float64(more)}
}

func expWide(log float64) wide {
	exponent := math.Round(log / math.Ln2)
	return widen(math.Exp(max(-1, min(log-exponent*math.Ln2, 1))), exponent) // a huge log has no fraction left
}

func (w wide) log() float64 { return math.Log(w.fraction) + w.exponent*math.Ln2 }

func (w wide) times(v wide) wide { return widen(w.fraction*v.fraction, w.exponent+v.exponent) }

func (w wide) sqrt() wide {
	half := math.Floor(w.exponent / 2)
	return widen(math.Sqrt(w.fraction*(1+w.exponent-2*half)), half)
}

// over returns w/2^exponent, or 0 or +Inf if that is out of range.
func (w wide) over(exponent float64) float64 { return ldexp(w.fraction, w.exponent-exponent) }

func ldexp(v, exponent float64) float64 { return math.Ldexp(v, int(max(-4000, min(exponent, 4000)))) }

// isModerate reports a number whose products with a few others like it stay well in range.
func isModerate(v float64) bool { return v > 0x1p-200 && v < 0x1p200 }

func areModerate(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(v float64) bool { return !isModerate(v) })
}

// halfRange bounds the exponents of two factors whose product is sure to be in range.
const halfRange = 500

// wideDiagonal is a diagonal space whose accumulated factors cannot leave the range.
type wideDiagonal struct{ problem.Space }

func (s wideDiagonal) Accumulate(f, step *problem.Factor) {
	for i, v := range step.Data {
		if f.Data[i] *= v; !isModerate(math.Abs(f.Data[i])) {
			setEntry(f, i, entryOf(f, i))
		}
	}
}

func entryOf(f *problem.Factor, i int) wide {
	if f.Exponents == nil {
		return widen(f.Data[i], 0)
	}
	return widen(f.Data[i], f.Exponents[i])
}

func setEntry(f *problem.Factor, i int, w wide) {
	if v := w.over(0); f.Exponents == nil && isModerate(v) {
		f.Data[i] = v
		return
	}
	if f.Exponents == nil {
		f.Exponents = make([]float64, len(f.Data))
	}
	f.Data[i], f.Exponents[i] = w.fraction, w.exponent
}
