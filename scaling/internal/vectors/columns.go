package vectors

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
)

// shortRun is the length of scratch space on the stack.
const shortRun = 256

// ColumnDots sets dst[i] to the dot product of the columns a_i and b_i.
func ColumnDots(dst []float64, a, b dense.Matrix) {
	dst = dst[:a.Cols]
	kernel.Preferred().ScaleSamples(dst, a.Data, b.Data)
	for j := 1; j < a.Rows; j++ {
		kernel.Preferred().AddSampleProducts(dst, a.Data[j*a.Stride:], b.Data[j*b.Stride:])
	}
}

// ColumnSquares is [ColumnDots] of v with itself, to the bit. It takes two rows at a time, which halves the traffic.
func ColumnSquares(dst []float64, v dense.Matrix) {
	dst = dst[:v.Cols]
	first := v.Rows % 2
	if first == 1 {
		kernel.Preferred().ScaleSamples(dst, v.Data, v.Data)
	} else {
		clear(dst)
	}
	for j := first; j < v.Rows; j += 2 {
		kernel.Preferred().AddSampleSquares(dst, v.Data[j*v.Stride:], v.Data[(j+1)*v.Stride:])
	}
}

// ScaleColumns sets column i of dst to weights[i] times that of src, which may be dst.
func ScaleColumns(dst, src dense.Matrix, weights []float64) {
	for j := range src.Rows {
		kernel.Preferred().ScaleSamples(dst.Data[j*dst.Stride:][:src.Cols], src.Data[j*src.Stride:], weights)
	}
}

// Transpose sets dst = srcᵀ.
func Transpose(dst, src dense.Matrix) {
	kernel.Preferred().Transpose(dst.Data, dst.Stride, src.Data, src.Stride, src.Rows, src.Cols)
}
