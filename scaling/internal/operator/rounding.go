package operator

import (
	"math"

	"github.com/opscale/opscale/dense"
)

// Noise implements [Problem]. Each term L[·,a]·A[a,b]·R[·,b] of L·A·Rᵀ is rounded
// at a relative ε, and these errors add like random ones.
func (p *Matrices) Noise(factors [2]*Factor) float64 {
	left, right := p.spaces[Left].ColumnSquares(factors[Left]), p.spaces[Right].ColumnSquares(factors[Right])
	var sum float64
	for a, l := range left {
		var row float64
		for b, square := range p.squares.Row(a) {
			row += square * right[b]
		}
		sum += l * row
	}
	if math.IsNaN(sum) { // a square overflowed
		return math.Inf(1)
	}
	return Epsilon * math.Sqrt(sum)
}

// addSquares adds the squares of each matrix's entries to sums.
func addSquares(sums dense.Matrix, s dense.Stack) {
	for a := range sums.Rows {
		sum := sums.Row(a)
		for row := s.Wide().Row(a); len(row) > 0; row = row[len(sum):] {
			for b, v := range row[:len(sum)] {
				sum[b] += v * v
			}
		}
	}
}

// ColumnSquares returns the squared norms of f's columns, good until the space's next operation.
func (s *Full) ColumnSquares(f *Factor) []float64 {
	squares := s.scratch.Row(0)
	clear(squares)
	for i := range s.dim {
		row := f.Row(i)
		if f.IsLower {
			row = row[:i+1]
		}
		for j, v := range row {
			squares[j] += v * v
		}
	}
	return squares
}

// double is an unevaluated sum hi + lo, with about 32 significant digits.
type double struct{ hi, lo float64 }

// addProduct adds x·y and keeps both rounding errors (Ogita, Rump and Oishi, 2005).
func (d *double) addProduct(x, y float64) {
	product := float64(x * y) // the conversion forbids fusing it into the sum
	sum := d.hi + product
	fromProduct := sum - d.hi
	d.lo += math.FMA(x, y, -product) + ((d.hi - (sum - fromProduct)) + (product - fromProduct))
	d.hi = sum
}

// PreciseDot returns x·y as if computed in twice the working precision.
func PreciseDot(x, y []float64) float64 {
	var sum double
	for i, v := range x {
		sum.addProduct(v, y[i])
	}
	return sum.hi + sum.lo
}

// transformPrecisely sets a ← l·a·rᵀ, rounding only at the end.
func transformPrecisely(a, l, r dense.Matrix) {
	source, half := a.Clone(), make([]double, a.Cols)
	for i := range a.Rows {
		clear(half)
		for p, weight := range l.Row(i) {
			if weight == 0 {
				continue
			}
			for j, v := range source.Row(p) {
				half[j].addProduct(weight, v)
			}
		}
		for j := range a.Cols {
			var sum double
			for p, weight := range r.Row(j) {
				if weight != 0 {
					sum.addProduct(half[p].hi, weight)
					sum.lo += half[p].lo * weight
				}
			}
			a.Set(i, j, sum.hi+sum.lo)
		}
	}
}
