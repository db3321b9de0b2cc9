package linalg

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/internal/overlap"
)

// short returns the entries of a matrix that has no gaps, and so few that neither the
// kernel's vectors nor the usual checks would repay their calls. Otherwise it returns nil.
func short(a *dense.Matrix) []float64 {
	const shortestVectorRun = 16
	isOneRun := a.Stride == a.Cols && a.Rows > 0 && a.Rows*a.Cols == len(a.Data)
	if !isOneRun || len(a.Data) >= shortestVectorRun {
		return nil
	}
	return a.Data
}

// Scale sets a ← α·a.
func Scale(a dense.Matrix, alpha float64) {
	x := short(&a)
	if x != nil {
		for i := range x {
			x[i] *= alpha
		}
		return
	}
	mustBeValid("Scale", &a)
	for rows, length := runs(&a, &a); rows > 0; rows-- {
		x := a.Data[(rows-1)*a.Stride:][:length]
		kernel.Preferred().Scale(x, x, alpha)
	}
}

// AddScaled sets dst ← dst + α·a. dst may be a itself.
func AddScaled(dst dense.Matrix, alpha float64, a dense.Matrix) {
	mustMatch("AddScaled", &dst, &a)
	if overlap.Slices(dst.Data, a.Data) && !overlap.Same(overlap.Matrix(dst), overlap.Matrix(a)) {
		mustBeApart("AddScaled", &dst, &a)
	}
	x, y := short(&dst), short(&a)
	if x != nil && y != nil {
		for i, v := range y[:len(x)] {
			x[i] += alpha * v
		}
		return
	}
	rows, length := runs(&dst, &a)
	for i := range rows {
		kernel.Preferred().AddScaled(dst.Data[i*dst.Stride:][:length], a.Data[i*a.Stride:], alpha)
	}
}

// Dot returns Σ a_ij b_ij, the trace of aᵀb.
func Dot(a, b dense.Matrix) float64 {
	mustMatch("Dot", &a, &b)
	return dot(&a, &b)
}

func dot(a, b *dense.Matrix) (sum float64) {
	x, y := short(a), short(b)
	if x != nil && y != nil {
		for i, v := range y[:len(x)] {
			sum += x[i] * v
		}
		return sum
	}
	rows, length := runs(a, b)
	for i := range rows {
		sum += kernel.Preferred().Dot(a.Data[i*a.Stride:][:length], b.Data[i*b.Stride:])
	}
	return sum
}

// Norm returns the Frobenius norm √(Σ a_ij²), free of needless overflow and underflow.
func Norm(a dense.Matrix) float64 {
	mustBeValid("Norm", &a)
	squares := dot(&a, &a)
	if squares > 0x1p-900 && squares <= math.MaxFloat64 {
		return math.Sqrt(squares)
	}
	largest := MaxAbs(a)
	if largest == 0 || !isFinite(largest) {
		return largest
	}
	squares = 0
	for i := range a.Rows {
		for _, v := range a.Row(i) {
			squares += (v / largest) * (v / largest)
		}
	}
	return largest * math.Sqrt(squares)
}

// MaxAbs returns the largest magnitude of an entry, or NaN if an entry is NaN.
func MaxAbs(a dense.Matrix) float64 {
	mustBeValid("MaxAbs", &a)
	var largest uint64 // without its sign, a float64 sorts like its bits, with NaN on top
	rows, length := runs(&a, &a)
	for i := range rows {
		for _, v := range a.Data[i*a.Stride:][:length] {
			largest = max(largest, math.Float64bits(v)<<1)
		}
	}
	return math.Float64frombits(largest >> 1)
}

// IsFinite reports whether a is free of NaN and Inf.
func IsFinite(a dense.Matrix) bool {
	mustBeValid("IsFinite", &a)
	return isFinite(dot(&a, &a)) || isFinite(MaxAbs(a))
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Mirror copies the lower triangle of a square matrix onto the upper one.
func Mirror(a dense.Matrix) {
	mustBeSquare("Mirror", &a)
	const band = 8
	data, stride := a.Data, a.Stride
	for lo := 0; lo < a.Rows; lo += band {
		hi := min(lo+band, a.Rows)
		if lo > 0 {
			kernel.Preferred().Transpose(data[lo:], stride, data[lo*stride:], stride, hi-lo, lo)
		}
		for i := lo + 1; i < hi; i++ {
			for j, v := range data[i*stride+lo : i*stride+i] {
				data[(lo+j)*stride+i] = v
			}
		}
	}
}

// runs returns the number and the length of the runs of adjacent entries in two
// matrices of one shape: their rows, or a single run if neither has gaps.
func runs(a, b *dense.Matrix) (count, length int) {
	if a.Stride == a.Cols && b.Stride == b.Cols {
		return 1, a.Rows * a.Cols
	}
	return a.Rows, a.Cols
}
