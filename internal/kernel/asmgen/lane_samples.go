package main

import "math"

// These write the loops of samples.go.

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
