package main

import "math"

// These write the loops of samples_tally.go.

func addExactly(m lanewise) {
	const x, y, u, alpha, sum, kept, t = 0, 1, 2, 3, 4, 5, 6
	m.begin("addExactly", 3, 80)
	m.broadcast("alpha+72(FP)", alpha)
	walk(m, 3, func(slot int) {
		for slice := range 3 {
			m.load(slice, slot, slice)
		}
		m.apply(times, x, alpha, x)
		m.apply(plus, y, x, sum)
		m.apply(minus, sum, y, kept)
		m.apply(minus, sum, kept, t)
		m.apply(minus, y, t, y)
		m.apply(minus, x, kept, x)
		m.apply(plus, y, x, t)
		m.apply(plus, u, t, u)
		m.store(sum, y, slot)
		m.store(u, u, slot)
	})
	m.end()
}

func addMagnitudes(m lanewise) {
	const x, y, alpha, zero, t = 0, 1, 2, 3, 4
	m.begin("addMagnitudes", 2, 56)
	m.broadcast("alpha+48(FP)", alpha)
	m.fill(0, zero)
	walk(m, 2, func(slot int) {
		m.load(x, slot, x)
		m.load(y, slot, y)
		m.apply(times, x, alpha, x)
		m.apply(minus, zero, x, t)
		m.apply(greater, x, t, x)
		m.apply(plus, y, x, y)
		m.store(y, y, slot)
	})
	m.end()
}

// leastGaps has no comparison to tell 0 by. It takes max(gap, M − gap·M³) for the largest
// float64 M, which is M for a gap of 0 and the gap itself for any other.
func leastGaps(m lanewise) {
	const x, y, u, largest, t = 0, 1, 2, 3, 4
	m.begin("leastGaps", 3, 72)
	m.fill(math.MaxFloat64, largest)
	walk(m, 3, func(slot int) {
		for slice := range 3 {
			m.load(slice, slot, slice)
		}
		m.apply(minus, y, x, t)
		m.apply(minus, x, y, x)
		m.apply(greater, x, t, x)
		m.apply(times, x, largest, t)
		m.apply(times, t, largest, t)
		m.apply(times, t, largest, t)
		m.apply(minus, largest, t, t)
		m.apply(greater, x, t, x)
		m.apply(lesser, u, x, u)
		m.store(u, u, slot)
	})
	m.end()
}

// addSigns has no comparison. It gives 1 the sign of x − y + 0, in which the last term turns −0 into 0.
func addSigns(m lanewise) {
	const x, y, u, zero, sign, one = 0, 1, 2, 3, 4, 5
	m.begin("addSigns", 3, 72)
	m.fill(0, zero)
	m.fill(math.Copysign(0, -1), sign)
	m.fill(1, one)
	walk(m, 3, func(slot int) {
		for slice := range 3 {
			m.load(slice, slot, slice)
		}
		m.apply(minus, x, y, x)
		m.apply(plus, x, zero, x)
		m.apply(bitsAnd, x, sign, x)
		m.apply(bitsOr, x, one, x)
		m.apply(plus, u, x, u)
		m.store(u, u, slot)
	})
	m.end()
}
