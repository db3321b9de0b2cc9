package tiny

import (
	"math"

	"github.com/opscale/opscale/dense"
)

// Whiten sets dst = C⁻¹, where C is lower triangular and C·Cᵀ = scale·a. It reads only the lower triangle of a.
// If a pivot is not positive or a number leaves the range of float64, it spoils dst and reports false.
//
// With scale·a = L·D·Lᵀ, that is D^(−½)·L⁻¹. This form keeps the square roots
// out of the chain in which each pivot waits for the one before.
func Whiten(dst, a *dense.Matrix, scale float64) (isDone bool) {
	var l [Side][Side]float64 // L below the diagonal, 1/D on it, and the transpose of L⁻¹ above
	var ld [Side]float64      // a row of L·D
	var poison float64        // NaN once an entry is not finite
	n := min(a.Rows, Side)
	for i := range n {
		row := a.Data[i*a.Stride:][:i+1]
		pivot := scale * row[i]
		for j := range i {
			sum := scale * row[j]
			for p := range j {
				sum -= ld[p] * l[j][p]
			}
			ld[j] = sum
			l[i][j] = sum * l[j][j]
			pivot -= sum * l[i][j]
		}
		if !IsPivot(pivot) {
			return false
		}
		l[i][i] = 1 / pivot

		root := math.Sqrt(l[i][i])
		out := dst.Data[i*dst.Stride:][:n]
		for j := range i {
			sum := -l[i][j]
			for p := j + 1; p < i; p++ {
				sum -= l[i][p] * l[j][p]
			}
			l[j][i] = sum
			out[j] = root * sum
			poison += 0 * out[j]
			dst.Data[j*dst.Stride+i] = 0
		}
		out[i] = root
	}
	return poison == 0
}

// IsPivot reports a positive, finite number with a finite reciprocal.
func IsPivot(v float64) bool { return v > 0x1p-1024 && v <= math.MaxFloat64 }
