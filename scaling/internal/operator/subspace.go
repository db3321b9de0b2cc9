package operator

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// A subspace is held as a matrix whose rows are a basis of it.

// orthonormalize makes the rows of basis orthonormal without changing their
// span, and reports whether they were independent.
func orthonormalize(basis dense.Matrix) bool {
	for i := range basis.Rows {
		row := basis.View(i, 0, 1, basis.Cols)
		for range 3 { // the first pass only brings the row into range; two then suffice
			length := linalg.Norm(row)
			if isUsable := length > 0x1p-1000 && length <= math.MaxFloat64; !isUsable {
				return false
			}
			linalg.Scale(row, 1/length)
			for p := range i {
				done := basis.View(p, 0, 1, basis.Cols)
				linalg.AddScaled(row, -linalg.Dot(row, done), done)
			}
		}
		length := linalg.Norm(row)
		if length < 0.5 {
			return false
		}
		linalg.Scale(row, 1/length)
	}
	return true
}

// rescaled returns an orthonormal basis of the subspace after coordinate j is
// multiplied by 2^(sign·exponents[j]), and whether there is one.
//
// The rescaled vectors may be parallel to hundreds of digits, so Gram-Schmidt
// alone would return noise. Elimination with complete pivoting comes first: it
// cancels the large coordinates exactly, and leaves each small one its own digits.
func rescaled(basis dense.Matrix, exponents []int, sign int) (dense.Matrix, bool) {
	basis = basis.Clone()
	for done := range basis.Rows {
		pivotRow, pivotCol, greatest := -1, 0, math.Inf(-1)
		for i := done; i < basis.Rows; i++ {
			for j, v := range basis.Row(i) {
				if fraction, exponent := math.Frexp(math.Abs(v)); v != 0 && float64(exponent+sign*exponents[j])+fraction > greatest {
					pivotRow, pivotCol, greatest = i, j, float64(exponent+sign*exponents[j])+fraction
				}
			}
		}
		if pivotRow < 0 {
			return basis, false
		}
		pivot, other := basis.Row(done), basis.Row(pivotRow)
		for j := range pivot {
			pivot[j], other[j] = other[j], pivot[j]
		}
		for i := done + 1; i < basis.Rows; i++ {
			linalg.AddScaled(basis.View(i, 0, 1, basis.Cols), -basis.At(i, pivotCol)/pivot[pivotCol], basis.View(done, 0, 1, basis.Cols))
			basis.Set(i, pivotCol, 0)
		}
		for j, v := range pivot {
			pivot[j] = math.Ldexp(v, sign*exponents[j]-int(math.Floor(greatest)))
		}
	}
	return basis, orthonormalize(basis)
}

// coordinates returns the subspace that the given unit vectors span in d dimensions.
func coordinates(indices []int, d int) dense.Matrix {
	basis := dense.New(len(indices), d)
	for i, j := range indices {
		basis.Set(i, j, 1)
	}
	return basis
}

// Support returns the coordinates whose part in a subspace is above the threshold.
func Support(basis dense.Matrix, threshold float64) (indices []int) {
	for j := range basis.Cols {
		if linalg.Norm(basis.View(0, j, basis.Rows, 1)) > threshold {
			indices = append(indices, j)
		}
	}
	return indices
}

// RoundingLevel is the relative size up to which a quantity that is zero in exact
// arithmetic counts as zero, in a problem with d rows and columns in all.
func RoundingLevel(d int) float64 { return 4 * math.Sqrt(float64(d)) * Epsilon }

// ClearGap is how far above the rounding level everything else must stay for such
// a zero to be a fact about the input, rather than the tail of its ill-conditioning.
const ClearGap = 1e4
