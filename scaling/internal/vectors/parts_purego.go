//go:build purego

package vectors

import "github.com/opscale/opscale/dense"

// partsOf returns a real copy of x, with each real part before its imaginary part.
func partsOf(x dense.Complex) dense.Matrix {
	parts := dense.New(x.Rows, 2*x.Cols)
	for i := range x.Rows {
		row := parts.Row(i)
		for j, v := range x.Row(i) {
			row[2*j], row[2*j+1] = real(v), imag(v)
		}
	}
	return parts
}
