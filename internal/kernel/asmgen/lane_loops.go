package main

import (
	"fmt"
	"math"
)

// laneFile writes every lanewise loop for each instruction set, into the listing that they share.
func laneFile(l *listing, sets ...lanewise) string {
	loops := []func(lanewise){
		survey, scaleBy, addVariance, raisePeaks,
		addProducts, addSquares, roots, rootsOver, lengths, weightedSquares, misfit, scatter,
		addExactly, addMagnitudes, leastGaps, addSigns,
		exp,
	}
	for _, m := range sets {
		for _, loop := range loops {
			loop(m)
		}
	}
	l.writeTable()
	return l.String()
}

func survey(m lanewise) {
	const x, entry = 0, 3 * laneSlots
	results := []struct {
		name  string
		op    operation
		start float64
	}{{"least", lesser, math.Inf(1)}, {"greatest", greater, math.Inf(-1)}, {"sum", plus, 0}}
	m.begin("survey", 1, 48)
	for reg := range entry {
		m.fill(results[reg/laneSlots].start, reg)
	}
	walk(m, 1, func(slot int) {
		m.load(x, slot, entry)
		for i, r := range results {
			m.apply(r.op, entry, i*laneSlots+slot, i*laneSlots+slot)
		}
	})
	for i, r := range results {
		first := i * laneSlots
		for slot := 1; slot < laneSlots; slot++ {
			m.apply(r.op, first, first+slot, first)
		}
		m.fold(r.op, first, fmt.Sprintf("%s+%d(FP)", r.name, 24+8*i))
	}
	m.end()
}

func addVariance(m lanewise) {
	const x, y, u, alpha, beta, zero, one, w, rest = 0, 1, 2, 3, 4, 5, 6, 7, 8
	m.begin("addVariance", 3, 88)
	m.broadcast("alpha+72(FP)", alpha)
	m.broadcast("beta+80(FP)", beta)
	m.fill(0, zero)
	m.fill(1, one)
	walk(m, 3, func(slot int) {
		for slice := range 3 {
			m.load(slice, slot, slice)
		}
		m.apply(times, alpha, y, y)
		m.apply(times, x, y, w)
		m.apply(times, beta, w, rest)
		m.apply(minus, one, rest, rest)
		m.apply(greater, zero, rest, rest)
		m.apply(plusProduct, w, rest, u)
		m.store(u, u, slot)
	})
	m.end()
}

// intoU writes a loop that sets each number of u from those of x and y. body finds these in
// the registers 0 and 1, and the scalar arguments from 3 on, and leaves its result in 2.
func intoU(m lanewise, name string, scalars []string, body func(slot int)) {
	const x, y, u = 0, 1, 2
	m.begin(name, 3, 72+8*len(scalars))
	for i, scalar := range scalars {
		m.broadcast(fmt.Sprintf("%s+%d(FP)", scalar, 72+8*i), 3+i)
	}
	walk(m, 3, func(slot int) {
		m.load(x, slot, x)
		m.load(y, slot, y)
		body(slot)
		m.store(u, u, slot)
	})
	m.end()
}

func scaleBy(m lanewise) {
	const x, y, u, alpha = 0, 1, 2, 3
	intoU(m, "scaleBy", []string{"alpha"}, func(int) {
		m.apply(times, alpha, y, y)
		m.apply(times, x, y, u)
	})
}

// raisePeaks takes the maximum in both orders, since amd64 returns the second operand if either is NaN.
// The union of their bits is NaN if one of them is, and otherwise they are equal.
func raisePeaks(m lanewise) {
	const x, y, allButSign, t = 0, 1, 2, 3
	m.begin("raisePeaks", 2, 48)
	m.fill(math.Float64frombits(1<<63-1), allButSign)
	walk(m, 2, func(slot int) {
		m.load(x, slot, x)
		m.load(y, slot, y)
		m.apply(bitsAnd, x, allButSign, x)
		m.apply(greater, x, y, t)
		m.apply(greater, y, x, y)
		m.apply(bitsOr, y, t, y)
		m.store(y, y, slot)
	})
	m.end()
}
