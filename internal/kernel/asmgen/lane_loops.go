package main

import (
	"fmt"
	"math"
)

// laneFile writes every lanewise loop for each instruction set, into the listing that they share.
func laneFile(l *listing, sets ...lanewise) string {
	loops := []func(lanewise){
		survey, scaleBy, addVariance, addProducts, roots, misfit,
		addExactly, addMagnitudes, leastGaps, addSquares, exp, dotAndAdd, raisePeaks, lengths, addSigns, scatter,
		rootsOver, weightedSquares,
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

func addProducts(m lanewise) {
	const x, y, u = 0, 1, 2
	intoU(m, "addProducts", nil, func(slot int) {
		m.load(u, slot, u)
		m.apply(times, x, y, x)
		m.apply(plus, u, x, u)
	})
}

func addSquares(m lanewise) {
	const x, y, u = 0, 1, 2
	intoU(m, "addSquares", nil, func(slot int) {
		m.load(u, slot, u)
		m.apply(times, x, x, x)
		m.apply(times, y, y, y)
		m.apply(plus, u, x, u)
		m.apply(plus, u, y, u)
	})
}

func roots(m lanewise) {
	const x, y, u = 0, 1, 2
	intoU(m, "roots", nil, func(int) {
		m.apply(over, x, y, x)
		m.apply(root, x, 0, u)
	})
}

func rootsOver(m lanewise) {
	const x, y, alpha, least, sum = 0, 1, 2, 3, 4
	m.begin("rootsOver", 2, 72)
	m.broadcast("alpha+48(FP)", alpha)
	m.fill(math.Inf(1), least)
	m.fill(0, sum)
	walk(m, 2, func(slot int) {
		m.load(x, slot, x)
		m.apply(over, alpha, x, x)
		m.apply(root, x, 0, y)
		m.store(y, y, slot)
		m.apply(lesser, least, y, least)
		m.apply(plus, sum, y, sum)
	})
	m.fold(lesser, least, "least+56(FP)")
	m.fold(plus, sum, "sum+64(FP)")
	m.end()
}

func weightedSquares(m lanewise) {
	const x, y, sums = 0, 1, 2
	m.begin("weightedSquares", 2, 56)
	for slot := range laneSlots {
		m.fill(0, sums+slot)
	}
	walk(m, 2, func(slot int) {
		m.load(x, slot, x)
		m.load(y, slot, y)
		m.apply(times, x, y, y)
		m.apply(plusProduct, x, y, sums+slot)
	})
	for slot := 1; slot < laneSlots; slot++ {
		m.apply(plus, sums, sums+slot, sums)
	}
	m.fold(plus, sums, "sum+48(FP)")
	m.end()
}

func lengths(m lanewise) {
	const x, y, alpha = 0, 1, 2
	m.begin("lengths", 2, 56)
	m.broadcast("alpha+48(FP)", alpha)
	walk(m, 2, func(slot int) {
		m.load(x, slot, x)
		m.apply(root, x, 0, x)
		m.apply(over, alpha, x, y)
		m.store(x, x, slot)
		m.store(y, y, slot)
	})
	m.end()
}

func misfit(m lanewise) {
	const x, y, t, squares, worst = 0, 1, 2, 3, 4
	m.begin("misfit", 2, 64)
	m.fill(0, squares)
	m.fill(0, worst)
	walk(m, 2, func(slot int) {
		m.load(x, slot, x)
		m.load(y, slot, y)
		m.apply(minus, y, x, t)
		m.apply(minus, x, y, x)
		m.apply(greater, x, t, x)
		m.apply(plusProduct, x, x, squares)
		m.apply(over, x, y, x)
		m.apply(greater, worst, x, worst)
	})
	m.fold(plus, squares, "squares+48(FP)")
	m.fold(greater, worst, "worst+56(FP)")
	m.end()
}

func scatter(m lanewise) {
	const x, alpha, allButSign, squares, farthest = 0, 1, 2, 3, 3 + laneSlots
	m.begin("scatter", 1, 48)
	m.broadcast("alpha+24(FP)", alpha)
	m.fill(math.Float64frombits(1<<63-1), allButSign)
	for slot := range laneSlots {
		m.fill(0, squares+slot)
		m.fill(0, farthest+slot)
	}
	walk(m, 1, func(slot int) {
		m.load(x, slot, x)
		m.apply(minus, x, alpha, x)
		m.apply(bitsAnd, x, allButSign, x)
		m.apply(plusProduct, x, x, squares+slot)
		m.apply(greater, farthest+slot, x, farthest+slot)
	})
	for slot := 1; slot < laneSlots; slot++ {
		m.apply(plus, squares, squares+slot, squares)
		m.apply(greater, farthest, farthest+slot, farthest)
	}
	m.fold(plus, squares, "squares+32(FP)")
	m.fold(greater, farthest, "farthest+40(FP)")
	m.end()
}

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

func dotAndAdd(m lanewise) {
	const x, y, u, v, alpha, sums = 0, 1, 2, 3, 4, 5
	m.begin("dotAndAdd", 4, 112)
	m.broadcast("alpha+96(FP)", alpha)
	for slot := range laneSlots {
		m.fill(0, sums+slot)
	}
	walk(m, 4, func(slot int) {
		for slice := range 4 {
			m.load(slice, slot, slice)
		}
		m.apply(plusProduct, x, y, sums+slot)
		m.apply(plusProduct, alpha, v, u)
		m.store(u, u, slot)
	})
	for slot := 1; slot < laneSlots; slot++ {
		m.apply(plus, sums, sums+slot, sums)
	}
	m.fold(plus, sums, "sum+104(FP)")
	m.end()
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
