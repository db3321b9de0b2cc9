// Package precise computes in twice the working precision. It touches only the numbers that it is given.
package precise

import (
	"math"

	"github.com/opscale/opscale/dense"
)

// Epsilon is the spacing of float64 at 1.
const Epsilon = 0x1p-52

// Double is an unevaluated sum hi + lo, with about 32 significant digits.
type Double struct{ hi, lo float64 }

// AddProduct adds x·y and keeps both rounding errors (Ogita, Rump and Oishi, 2005).
func (d *Double) AddProduct(x, y float64) {
	product := float64(x * y) // the conversion forbids fusing it into the sum
	sum, rest := TwoSum(d.hi, product)
	d.hi, d.lo = sum, d.lo+(math.FMA(x, y, -product)+rest)
}

// Value rounds the sum.
func (d *Double) Value() float64 { return d.hi + d.lo }

// Dot returns x·y as if computed in twice the working precision.
func Dot(x, y []float64) float64 {
	var sum Double
	for i, v := range x {
		sum.AddProduct(v, y[i])
	}
	return sum.Value()
}

// Transform sets a ← l·a·rᵀ, rounding only at the end.
func Transform(a, l, r dense.Matrix) {
	source, half := a.Clone(), make([]Double, a.Cols)
	for i := range a.Rows {
		clear(half)
		for p, weight := range l.Row(i) {
			if weight == 0 {
				continue
			}
			for j, v := range source.Row(p) {
				half[j].AddProduct(weight, v)
			}
		}
		for j := range a.Cols {
			var sum Double
			for p, weight := range r.Row(j) {
				if weight != 0 {
					sum.AddProduct(half[p].hi, weight)
					sum.lo += half[p].lo * weight
				}
			}
			a.Set(i, j, sum.Value())
		}
	}
}

// TwoSum returns a + b as rounded, and exactly what that rounding left out (Knuth).
func TwoSum(a, b float64) (sum, rest float64) {
	sum = a + b
	fromB := sum - a
	return sum, (a - (sum - fromB)) + (b - fromB)
}
