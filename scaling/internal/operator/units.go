package operator

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Units rescale the rows and columns of the input by powers of two, which costs
// no rounding: entry (a, b) of every matrix is multiplied by
// 2^(Exponents[Left][a] + Exponents[Right][b]).
type Units struct {
	Exponents [2][]int

	// isBalanced says that no block of the input is small because of its units.
	isBalanced bool
	// empty, if Balance found one, is a block of exact zeros too large for any scaling.
	empty *[2][]int
}

// UniformUnits multiplies every entry of m x n matrices by 2^exponent, with half
// of the exponent on each side.
func UniformUnits(m, n, exponent int) *Units {
	u := &Units{Exponents: [2][]int{make([]int, m), make([]int, n)}}
	for side, share := range [2]int{exponent / 2, exponent - exponent/2} {
		for i := range u.Exponents[side] {
			u.Exponents[side][i] = share
		}
	}
	return u
}

// RangeUnits leaves input with these peaks as it is, unless it is so large or
// small that its Gram sums near the ends of the float64 range.
func RangeUnits(peaks dense.Matrix) *Units {
	const safeExponent = 100
	_, exponent := math.Frexp(linalg.MaxAbs(peaks))
	if -safeExponent < exponent && exponent < safeExponent {
		exponent = 0
	}
	return UniformUnits(peaks.Rows, peaks.Cols, -exponent)
}

// Load copies the matrices into dst, in these units.
func (u *Units) Load(dst dense.Stack, matrices []dense.Matrix) {
	columns, wide := u.Exponents[Right], dst.Wide()
	n := len(columns)
	for a, rowExponent := range u.Exponents[Left] {
		row := wide.Row(a)
		for i := range matrices {
			copy(row[i*n:][:n], matrices[i].Data[a*matrices[i].Stride:])
		}
		for b, columnExponent := range columns {
			if exponent := rowExponent + columnExponent; exponent != 0 {
				scaleEvery(row[b:], n, exponent)
			}
		}
	}
}

// scaleEvery multiplies every step-th number of x by 2^exponent.
func scaleEvery(x []float64, step, exponent int) {
	if exponent < -1022 || exponent > 1023 {
		for i := 0; i < len(x); i += step {
			x[i] = math.Ldexp(x[i], exponent)
		}
		return
	}
	scale := math.Float64frombits(uint64(exponent+1023) << 52)
	for i := 0; i < len(x); i += step {
		x[i] *= scale
	}
}

// Restore returns the factor for the input itself, given one for the input in these units.
func (u *Units) Restore(side Side, f dense.Matrix) dense.Matrix {
	f = f.Clone()
	for j, exponent := range u.Exponents[side] {
		scaleEvery(f.Data[j:], f.Stride, exponent)
	}
	return f
}

// Round changes the entries of f that [Units.Restore] would overflow or underflow
// to what it would make of them, so that the factor checked is the one returned.
func (u *Units) Round(side Side, f dense.Matrix) {
	for j, exponent := range u.Exponents[side] {
		for i := 0; i < f.Rows && exponent != 0; i++ {
			v := &f.Data[i*f.Stride+j]
			*v = math.Ldexp(max(-math.MaxFloat64, min(math.Ldexp(*v, exponent), math.MaxFloat64)), -exponent)
		}
	}
}
