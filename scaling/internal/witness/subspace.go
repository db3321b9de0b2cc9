package witness

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// A subspace is held as a matrix whose rows are a basis of it.

// orthonormalize makes the rows of basis orthonormal without changing their
// span. It reports false if they were dependent, or if ctx ends.
func orthonormalize(ctx context.Context, basis dense.Matrix) bool {
	for i := range basis.Rows {
		row := basis.View(i, 0, 1, basis.Cols)
		for range 3 { // the first pass only brings the row into range; two then suffice
			length := linalg.Norm(row)
			isUsable := length > 0x1p-1000 && length <= math.MaxFloat64
			if !isUsable {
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

// rescale returns a basis of the subspace after coordinate j is multiplied by 2^exponents[j].
// Each vector's largest entry is a 1 at its pivot, where the later vectors have 0. It reports
// false if the vectors were dependent, or if ctx ends.
//
// The rescaled vectors may be parallel to hundreds of digits, so Gram-Schmidt would
// return noise. Elimination with complete pivoting cancels the large coordinates exactly,
// and leaves each small one its own digits. Only the choice of pivots needs the exponents.
func rescale(ctx context.Context, basis dense.Matrix, exponents []int) (rescaled dense.Matrix, pivots []int, ok bool) {
	basis = basis.Clone()
	for done := range basis.Rows {
		i, pivot := largestEntry(basis.View(done, 0, basis.Rows-done, basis.Cols), exponents)
		if pivot < 0 || ctx.Err() != nil {
			return basis, nil, false
		}
		row, found := basis.Row(done), basis.Row(done+i)
		for j := range row {
			row[j], found[j] = found[j], row[j]
		}
		eliminate(basis.View(done+1, 0, basis.Rows-done-1, basis.Cols), row, pivot)
		fraction, exponent := math.Frexp(row[pivot])
		for j, v := range row {
			row[j] = math.Ldexp(v, exponents[j]-exponents[pivot]-exponent) / fraction
		}
		pivots = append(pivots, pivot)
	}
	return basis, pivots, true
}

// largestEntry compares the entries as if column j were multiplied by 2^exponents[j]. Its column is −1 if all are zero.
func largestEntry(a dense.Matrix, exponents []int) (row, column int) {
	peaks := make([]float64, a.Cols)
	rows := make([]int, a.Cols)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			if math.Abs(v) > peaks[j] {
				peaks[j] = math.Abs(v)
				rows[j] = i
			}
		}
	}
	column, greatest := -1, math.Inf(-1)
	for j, peak := range peaks {
		size := math.Log2(peak) + float64(exponents[j])
		if size > greatest {
			row, column, greatest = rows[j], j, size
		}
	}
	return row, column
}

// eliminate clears a column of a with multiples of one row, and leaves an exact zero wherever the two cancel.
func eliminate(a dense.Matrix, row []float64, pivot int) {
	for i := range a.Rows {
		target := a.Row(i)
		weight := target[pivot] / row[pivot]
		for j := 0; weight != 0 && j < len(row); j++ {
			rest := target[j] - weight*row[j]
			if math.Abs(rest) <= residue*math.Abs(target[j]) {
				target[j] = 0
			} else {
				target[j] = rest
			}
		}
	}
}

// Echelon is rescale, carried on until each vector has a 0 at the pivots of all the
// others. In that form, an entry that the input's zeros force to vanish does so in every
// vector, and Echelon makes it an exact zero.
func Echelon(ctx context.Context, basis dense.Matrix, exponents []int) (dense.Matrix, bool) {
	basis, pivots, ok := rescale(ctx, basis, exponents)
	for i := len(pivots) - 1; i > 0 && ok; i-- {
		eliminate(basis.View(0, 0, i, basis.Cols), basis.Row(i), pivots[i])
		ok = ctx.Err() == nil
	}
	for i, v := range basis.Data {
		if math.Abs(v) < residue {
			basis.Data[i] = 0
		}
	}
	return basis, ok && linalg.IsFinite(basis)
}

// coordinates returns the subspace that the given unit vectors span in d dimensions.
func coordinates(list []int, d int) dense.Matrix {
	basis := dense.New(len(list), d)
	for i, j := range list {
		basis.Set(i, j, 1)
	}
	return basis
}

// Support returns the coordinates whose part in a subspace is above the threshold.
func Support(basis dense.Matrix, threshold float64) (list []int) {
	for j := range basis.Cols {
		if linalg.Norm(basis.View(0, j, basis.Rows, 1)) > threshold {
			list = append(list, j)
		}
	}
	return list
}

// RoundingLevel is the relative size up to which a quantity that is zero in exact
// arithmetic counts as zero, in a problem with d rows and columns in all.
func RoundingLevel(d int) float64 { return 4 * math.Sqrt(float64(d)) * precise.Epsilon }

// ClearGap is how far above the rounding level everything else must stay for such
// a zero to be a fact about the input, rather than the tail of its ill-conditioning.
const ClearGap = 1e4

// paired returns orthonormal rows as they are over the reals. Over the complex numbers it returns pairs x, i·x:
// first enough to stand for the leading rows, and then for the others. If the span of those rows is
// closed under i, it stays the same.
func (s *Search) paired(ctx context.Context, rows dense.Matrix, leading int) dense.Matrix {
	if s.field == embed.Real {
		return rows
	}
	rest := rows.Clone()
	pairs := dense.New(rows.Rows+rows.Rows%2, rows.Cols)
	for done := 0; done < pairs.Rows && ctx.Err() == nil; done += 2 {
		if done >= leading {
			leading = rows.Rows
		}
		x := pairs.View(done, 0, 1, rows.Cols)
		longest := 0.0
		for i := range leading {
			row := rest.View(i, 0, 1, rows.Cols)
			if linalg.Norm(row) > longest {
				longest = linalg.Norm(row)
				x.CopyFrom(row)
			}
		}
		linalg.Scale(x, 1/longest)
		embed.Turn(pairs.Row(done+1), x.Data)
		pair := linalg.General(pairs.View(done, 0, 2, rows.Cols))
		shares := dense.New(rows.Rows, 2)
		s.linalg.Mul(shares, linalg.General(rest), pair.T())
		s.linalg.MulAdd(rest, -1, linalg.General(shares), pair, 1)
	}
	return pairs
}
