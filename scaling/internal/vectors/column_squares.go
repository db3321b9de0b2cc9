package vectors

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
)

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
