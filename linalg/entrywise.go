package linalg

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg/internal/kernel"
)

// Scale sets a ← α·a.
func Scale(a dense.Matrix, alpha float64) {
	a = joined(a)
	for i := range a.Rows {
		kernel.Preferred().Scale(a.Row(i), a.Row(i), alpha)
	}
}

// AddScaled sets dst ← dst + α·a.
func AddScaled(dst dense.Matrix, alpha float64, a dense.Matrix) {
	mustMatch("AddScaled", dst, a)
	dst, a = bothJoined(dst, a)
	for i := range a.Rows {
		kernel.Preferred().AddScaled(dst.Row(i), a.Row(i), alpha)
	}
}

// Dot returns Σ a_ij b_ij, the trace of aᵀb.
func Dot(a, b dense.Matrix) float64 {
	mustMatch("Dot", a, b)
	a, b = bothJoined(a, b)
	var sum float64
	for i := range a.Rows {
		sum += kernel.Preferred().Dot(a.Row(i), b.Row(i))
	}
	return sum
}

// Norm returns the Frobenius norm √(Σ a_ij²), free of needless overflow and underflow.
func Norm(a dense.Matrix) float64 {
	if squares := Dot(a, a); squares > 0x1p-900 && squares <= math.MaxFloat64 {
		return math.Sqrt(squares)
	}
	largest := MaxAbs(a)
	if largest == 0 || !isFinite(largest) {
		return largest
	}
	var squares float64
	for i := range a.Rows {
		for _, v := range a.Row(i) {
			squares += (v / largest) * (v / largest)
		}
	}
	return largest * math.Sqrt(squares)
}

// MaxAbs returns the largest magnitude of an entry, or NaN if an entry is NaN.
func MaxAbs(a dense.Matrix) float64 {
	var largest uint64 // without its sign, a float64 sorts like its bits, with NaN on top
	a = joined(a)
	for i := range a.Rows {
		for _, v := range a.Row(i) {
			largest = max(largest, math.Float64bits(v)<<1)
		}
	}
	return math.Float64frombits(largest >> 1)
}

// IsFinite reports whether a is free of NaN and Inf.
func IsFinite(a dense.Matrix) bool { return isFinite(Dot(a, a)) || isFinite(MaxAbs(a)) }

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Mirror copies the lower triangle of a square matrix onto the upper one.
func Mirror(a dense.Matrix) {
	mustBeSquare("Mirror", a)
	const band = 8
	for lo := 0; lo < a.Rows; lo += band {
		hi := min(lo+band, a.Rows)
		kernel.Preferred().Transpose(a.Data[lo:], a.Stride, a.Data[lo*a.Stride:], a.Stride, hi-lo, lo)
		for i := lo; i < hi; i++ {
			for j, v := range a.Row(i)[lo:i] {
				a.Data[(lo+j)*a.Stride+i] = v
			}
		}
	}
}

// joined views a matrix without gaps as one long row.
func joined(a dense.Matrix) dense.Matrix {
	if a.Stride == a.Cols {
		a.Rows, a.Cols = 1, a.Rows*a.Cols
	}
	return a
}

func bothJoined(a, b dense.Matrix) (dense.Matrix, dense.Matrix) {
	if a.Stride == a.Cols && b.Stride == b.Cols {
		return joined(a), joined(b)
	}
	return a, b
}
