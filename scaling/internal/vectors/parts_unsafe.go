//go:build !purego

package vectors

import (
	"unsafe"

	"github.com/opscale/opscale/dense"
)

// partsOf returns a real view of x, since a complex128 is its real part and then its imaginary part.
func partsOf(x dense.Complex) dense.Matrix {
	data := unsafe.Slice((*float64)(unsafe.Pointer(&x.Data[0])), 2*len(x.Data))
	return dense.Matrix{Rows: x.Rows, Cols: 2 * x.Cols, Stride: 2 * x.Stride, Data: data}
}
