// Package precise computes in twice the working precision. It touches only the numbers that it is given.
package precise

import "math"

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

// TwoSum returns a + b as rounded, and exactly what that rounding left out (Knuth).
func TwoSum(a, b float64) (sum, rest float64) {
	sum = a + b
	fromB := sum - a
	return sum, (a - (sum - fromB)) + (b - fromB)
}
