package operator

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// A subspace is held as a matrix whose rows are a basis of it.

// orthonormalize makes the rows of basis orthonormal without changing their
// span. It reports false if they were dependent, or if ctx ends.
func orthonormalize(ctx context.Context, basis dense.Matrix) bool {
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
		if length < 0.5 || ctx.Err() != nil {
			return false
		}
		linalg.Scale(row, 1/length)
	}
	return true
}

// residue is the relative size below which an entry of a computed basis is taken
// for the rounding error of a zero. A wrong guess can lose a proof, but never fake one.
const residue = 0x1p-40

// Echelon returns the reduced echelon basis of the subspace after coordinate j is
// multiplied by 2^exponents[j]. Each vector has a 1 where the others have 0, and no entry
// much above 1. It reports false if the vectors were dependent, or if ctx ends.
//
// The rescaled vectors may be parallel to hundreds of digits, so Gram-Schmidt would
// return noise. Elimination cancels the large coordinates exactly, and leaves each small
// one its own digits. Only the choice of pivots needs the exponents.
func Echelon(ctx context.Context, basis dense.Matrix, exponents []int) (dense.Matrix, bool) {
	basis, pivots := basis.Clone(), make([]int, basis.Rows)
	for i := range basis.Rows {
		row, greatest := basis.Row(i), math.Inf(-1)
		for j, v := range row {
			if fraction, exponent := math.Frexp(math.Abs(v)); v != 0 && float64(exponent+exponents[j])+fraction > greatest {
				pivots[i], greatest = j, float64(exponent+exponents[j])+fraction
			}
		}
		if math.IsInf(greatest, -1) || ctx.Err() != nil {
			return basis, false
		}
		for p := range basis.Rows {
			if other := basis.Row(p); p != i && other[pivots[i]] != 0 {
				eliminate(other, row, other[pivots[i]]/row[pivots[i]])
			}
		}
	}
	for i, pivot := range pivots {
		row := basis.Row(i)
		fraction, exponent := math.Frexp(row[pivot])
		for j, v := range row {
			row[j] = math.Ldexp(v, exponents[j]-exponents[pivot]-exponent) / fraction
		}
	}
	return basis, linalg.IsFinite(basis)
}

// eliminate subtracts weight·pivot from row, and leaves an exact zero where the two cancel.
func eliminate(row, pivot []float64, weight float64) {
	for j, v := range pivot {
		if rest := row[j] - weight*v; math.Abs(rest) <= residue*math.Abs(row[j]) {
			row[j] = 0
		} else {
			row[j] = rest
		}
	}
}

// Flush sets the entries of an echelon basis that are only rounding errors to zero.
func Flush(basis dense.Matrix) {
	for i, v := range basis.Data {
		if math.Abs(v) < residue {
			basis.Data[i] = 0
		}
	}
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
