package main

import (
	"math"
	"slices"
)

// expSeries is 1 + r + r²·q(r), from the constant term up. q interpolates (eʳ − 1 − r)/r² at the
// ten Chebyshev nodes of |r| ≤ 0.3466, just over ½·ln 2. There the series is within 2e-17 of eʳ, relatively.
var expSeries = []float64{
	1, 1, 0.5000000000000001, 0.16666666666666669, 0.041666666666624136, 0.008333333333330063,
	0.001388888891720967, 0.00019841269863050506, 2.4801521302241082e-05, 2.7557268464831627e-06,
	2.7620085455018414e-07, 2.510038319586702e-08,
}

const (
	// ln2High + ln2Low is ln 2 to twice the precision of a float64.
	ln2High = 0x1.62e42fefa39efp-1
	ln2Low  = math.Ln2 - ln2High
	// Adding rounder rounds a number to an integer k, and leaves the biased exponent of 2ᵏ in the lowest bits.
	rounder = 0x1.8p52 + 1023
	// steep makes any step below −708 a step of more than 1.
	steep = 0x1p60
)

// The registers of exp: three for each slot, then those that the slots share.
const (
	expConstant = 3*laneSlots + iota
	expAlpha
	expBeta
)

// expSlot names the registers of one vector of exponentials.
type expSlot struct{ r, scale, t int }

// expGroup writes each step for all its slots before the next step, because one slot
// is a chain of some 25 instructions that each wait for the last.
type expGroup struct {
	lanewise
	slots []expSlot
}

// exp computes eᵃ = 2ᵏ·eʳ, where k is the integer nearest to a/ln 2, and r = a − k·ln 2.
func exp(m lanewise) {
	const u = 2
	m.begin("exp", 3, 88)
	m.broadcast("alpha+72(FP)", expAlpha)
	m.broadcast("beta+80(FP)", expBeta)
	m.walkGroups(3, func(slots int) {
		g := expGroup{lanewise: m}
		for i := range slots {
			g.slots = append(g.slots, expSlot{r: 3 * i, scale: 3*i + 1, t: 3*i + 2})
		}
		g.loadArguments()
		g.clamp()
		g.reduce()
		g.sumSeries()
		for i, s := range g.slots {
			m.apply(times, s.t, s.scale, s.t)
			m.store(s.t, u, i)
		}
	})
	m.end()
}

// with writes a step for each slot, with the value in expConstant.
func (g expGroup) with(value float64, step func(s expSlot)) {
	g.lookUp(value, expConstant)
	for _, s := range g.slots {
		step(s)
	}
}

// loadArguments sets r = α·x + (β + y).
func (g expGroup) loadArguments() {
	const x, y = 0, 1
	for i, s := range g.slots {
		g.load(x, i, s.r)
		g.load(y, i, s.t)
		g.apply(times, expAlpha, s.r, s.r)
		g.apply(plus, expBeta, s.t, s.t)
		g.apply(plus, s.r, s.t, s.r)
	}
}

// clamp moves r down to 709 from above, and to −709 from below −708, by way of min(r, steep·(r + 708)).
// At −709, k is −1023. Its biased exponent is 0, which makes the scale exactly 0.
func (g expGroup) clamp() {
	g.with(steep, func(s expSlot) {
		g.lookUp(708*steep, s.t)
		g.apply(plusProduct, s.r, expConstant, s.t)
	})
	g.with(709, func(s expSlot) {
		g.apply(lesser, s.r, expConstant, s.r)
		g.apply(lesser, s.r, s.t, s.r)
	})
	g.with(-709, func(s expSlot) { g.apply(greater, s.r, expConstant, s.r) })
}

// reduce sets scale = 2ᵏ, and takes k·ln 2 from r.
func (g expGroup) reduce() {
	g.with(math.Log2E, func(s expSlot) {
		g.lookUp(rounder, s.t)
		g.apply(plusProduct, s.r, expConstant, s.t)
	})
	g.with(rounder, func(s expSlot) {
		g.apply(toExponent, s.t, 0, s.scale)
		g.apply(minus, s.t, expConstant, s.t)
	})
	for _, part := range []float64{ln2High, ln2Low} {
		g.with(-part, func(s expSlot) { g.apply(plusProduct, s.t, expConstant, s.r) })
	}
}

// sumSeries sets t = eʳ by Horner's rule.
func (g expGroup) sumSeries() {
	degree := len(expSeries) - 1
	for _, s := range g.slots {
		g.lookUp(expSeries[degree], s.t)
	}
	for _, coefficient := range slices.Backward(expSeries[:degree]) {
		g.with(coefficient, func(s expSlot) { g.apply(timesPlus, s.r, expConstant, s.t) })
	}
}
