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
