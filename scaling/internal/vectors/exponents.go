package vectors

import (
	"math"

	"github.com/opscale/opscale/scaling/internal/units"
)

const (
	noExponent = -1 << 20
	small      = -8 // the exponent below which an entry is small beside 1
	ordinary   = 40 // exponents up to this size are far from the ends of the range
)

func isOrdinary(exponent int) bool { return -ordinary <= exponent && exponent <= ordinary }

// exponent returns about log₂|v|, and a very low number for 0.
func exponent(v float64) int {
	biased := int(math.Float64bits(v) >> 52 & 0x7ff)
	if biased != 0 {
		return biased - 1022
	}
	if v == 0 {
		return noExponent
	}
	_, e := math.Frexp(v)
	return e
}

// Ldexp is [math.Ldexp], but quick where 2^exponent is a normal float64.
func Ldexp(v float64, exponent int) float64 {
	scale := units.PowerOfTwo(exponent)
	if scale == 0 {
		return math.Ldexp(v, exponent)
	}
	return v * scale
}
