package kernel

import "math"

// The loops in this file keep a running tally for each entry of a finite x, over its length.

// AddExactly adds α·x_i to sums_i, and what rounding leaves out of that sum to rests_i (Knuth's two-sum).
func (s Set) AddExactly(sums, rests, x []float64, alpha float64) {
	n := s.whole(x)
	sums, rests = sums[:len(x)], rests[:len(x)]
	laneSets[s].addExactly(x[:n], sums, rests, alpha)
	addExactlyGo(x[n:], sums[n:], rests[n:], alpha)
}

// AddMagnitudes adds |α·x_i| to sums_i.
func (s Set) AddMagnitudes(sums, x []float64, alpha float64) {
	n := s.whole(x)
	sums = sums[:len(x)]
	laneSets[s].addMagnitudes(x[:n], sums, alpha)
	addMagnitudesGo(x[n:], sums[n:], alpha)
}

// LeastGaps lowers a finite gaps_i to |x_i − y_i|, unless that is 0.
func (s Set) LeastGaps(gaps, x, y []float64) {
	n := s.whole(x)
	gaps, y = gaps[:len(x)], y[:len(x)]
	laneSets[s].leastGaps(x[:n], y, gaps)
	leastGapsGo(x[n:], y[n:], gaps[n:])
}

// AddSigns adds −1 to sums_i if x_i is below the finite y_i, and 1 if it is not.
func (s Set) AddSigns(sums, x, y []float64) {
	n := s.whole(x)
	sums, y = sums[:len(x)], y[:len(x)]
	laneSets[s].addSigns(x[:n], y, sums)
	addSignsGo(x[n:], y[n:], sums[n:])
}

func addExactlyGo(x, y, u []float64, alpha float64) {
	for i, v := range x {
		term := float64(alpha * v)
		sum := y[i] + term
		kept := sum - y[i]
		u[i] += (y[i] - (sum - kept)) + (term - kept)
		y[i] = sum
	}
}

func addMagnitudesGo(x, y []float64, alpha float64) {
	for i, v := range x {
		y[i] += math.Abs(alpha * v)
	}
}

func leastGapsGo(x, y, u []float64) {
	for i, v := range x {
		gap := math.Abs(v - y[i])
		if gap < u[i] && gap > 0 {
			u[i] = gap
		}
	}
}

func addSignsGo(x, y, u []float64) {
	for i, v := range x {
		u[i] += math.Copysign(1, v-y[i]+0) // a branch would be a coin toss; the last term turns −0 into 0
	}
}
