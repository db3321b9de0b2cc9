package kernel

// Abreast is the number of rows that [Set.DotsAndAdd] reads side by side.
const Abreast = 4

// PerRow has a number for each of those rows.
type PerRow [Abreast]float64

// DotsAndAdd takes rows that each start gap entries after the one before. It returns the products of the rows
// of next with y, and adds the rows of last, each times its weight, to sums. One loop does both, so next
// keeps arriving from memory while last, which is in the cache, is added.
// Memory serves several streams faster than one, and the rows share the loads and stores of y and sums.
func (s Set) DotsAndAdd(next, y, sums, last []float64, gap int, weights PerRow) PerRow {
	extent := (Abreast-1)*gap + len(y)
	next, last, sums = next[:extent], last[:extent], sums[:len(y)]
	_ = next[gap:] // a negative gap would lead before the start
	n := s.whole(y)
	dots := s.dotsAndAdd(next[:n], y, sums, last, gap, weights)
	for row, rest := range dotsAndAddGo(next[n:len(y)], y[n:], sums[n:], last[n:], gap, weights) {
		dots[row] += rest
	}
	return dots
}

// dotsAndAddGo runs over the length of x, whose capacity holds the later rows.
func dotsAndAddGo(x, y, u, v []float64, gap int, weights PerRow) (dots PerRow) {
	for row, weight := range weights {
		next, last := x[row*gap:row*gap+len(x)], v[row*gap:]
		for i, entry := range next {
			dots[row] += entry * y[i]
			u[i] += weight * last[i]
		}
	}
	return dots
}

// ScaleAndSum sets u_i ← x_i·(α·y_i) and sums_i ← sums_i + u_i over the length of x, and returns Σ u_i.
func (s Set) ScaleAndSum(x, y, u, sums []float64, alpha float64) float64 {
	n := s.whole(x)
	y, u, sums = y[:len(x)], u[:len(x)], sums[:len(x)]
	sum := s.scaleAndSum(x[:n], y, u, sums, alpha)
	if n == len(x) {
		return sum
	}
	return sum + scaleAndSumGo(x[n:], y[n:], u[n:], sums[n:], alpha)
}

func scaleAndSumGo(x, y, u, v []float64, alpha float64) (sum float64) {
	for i := range x {
		entry := float64(x[i] * (alpha * y[i])) // the conversion keeps it from fusing into the sums
		u[i] = entry
		v[i] += entry
		sum += entry
	}
	return sum
}
