package spd

import "math"

// powerOfTwo needs |exponent| < 1023.
func powerOfTwo(exponent int) float64 { return math.Float64frombits(uint64(exponent+1023) << 52) }

// ldexp is [math.Ldexp], at the cost of one product for all but extreme exponents.
func ldexp(v float64, exponent int) float64 {
	if -1023 < exponent && exponent < 1023 {
		return v * powerOfTwo(exponent)
	}
	return math.Ldexp(v, exponent)
}

// raise returns (v·2^shift)ᵖ as weight·2^exponent, for v > 0. Neither the base nor
// the power need be in range.
func raise(v float64, shift int, p float64) (weight float64, exponent int) {
	// The base is m·2ᵏ with m within √2 of 1, so mᵖ is nearer to 1 than the power is.
	_, k := math.Frexp(v * (math.Sqrt2 / 2))
	m := ldexp(v, -k)
	bits := float64(k + shift)
	const beyond = 1 << 13 // no unit brings such a power back into range
	whole := math.Round(max(-beyond, min(p*bits, beyond)))
	return math.Exp(p*math.Log(m) + math.Ln2*math.FMA(p, bits, -whole)), int(whole)
}
