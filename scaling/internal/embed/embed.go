// Package embed writes complex matrices as real ones of twice the size, in which a + ib is the block
//
//	[ a  −b ]
//	[ b   a ].
//
// Sums, products and Cholesky factors carry over, and the conjugate transpose becomes the
// transpose. So the real solver serves complex input. This package only converts.
package embed

import "github.com/opscale/opscale/dense"

// Field says what a real matrix stands for.
type Field int

// The two fields.
const (
	Real Field = iota
	Complex
)

// Parts returns the side of one number's block.
func (f Field) Parts() int { return int(f) + 1 }

// Matrix returns the real form of a.
func Matrix(a dense.Complex) dense.Matrix { return into(dense.New(2*a.Rows, 2*a.Cols), a) }

func into(dst dense.Matrix, a dense.Complex) dense.Matrix {
	for i := range a.Rows {
		upper, lower := dst.Row(2*i), dst.Row(2*i+1)
		for j, v := range a.Row(i) {
			upper[2*j], upper[2*j+1] = real(v), -imag(v)
			lower[2*j], lower[2*j+1] = imag(v), real(v)
		}
	}
	return dst
}

// Stack returns the real forms of matrices of one shape.
func Stack(matrices []dense.Complex) []dense.Matrix {
	m, n := 2*matrices[0].Rows, 2*matrices[0].Cols
	forms := make([]dense.Matrix, len(matrices))
	data := make([]float64, len(matrices)*m*n)
	for i, a := range matrices {
		forms[i] = into(dense.FromSlice(m, n, data[i*m*n:][:m*n]), a)
	}
	return forms
}

// OfReal returns the real form of a matrix whose imaginary parts are zero.
func OfReal(a dense.Matrix) dense.Matrix {
	form := dense.New(2*a.Rows, 2*a.Cols)
	for i := range form.Rows {
		for j, v := range a.Row(i / 2) {
			form.Set(i, 2*j+i%2, v)
		}
	}
	return form
}

// Extract is the inverse of [Matrix]. It reads the upper row of each block.
func Extract(form dense.Matrix) dense.Complex { return ExtractStack([]dense.Matrix{form})[0] }

// ExtractStack is the inverse of [Stack].
func ExtractStack(forms []dense.Matrix) []dense.Complex {
	if len(forms) == 0 {
		return nil
	}
	m, n := forms[0].Rows/2, forms[0].Cols/2
	matrices := make([]dense.Complex, len(forms))
	data := make([]complex128, len(forms)*m*n)
	for at, form := range forms {
		matrices[at] = dense.Complex{Rows: m, Cols: n, Stride: n, Data: data[at*m*n:][:m*n]}
		for i := range m {
			row, upper := matrices[at].Row(i), form.Row(2*i)
			for j := range row {
				row[j] = complex(upper[2*j], 0-upper[2*j+1])
			}
		}
	}
	return matrices
}

// Project replaces a by the nearest real form of a complex matrix. Rounding makes products drift from that.
func Project(a dense.Matrix) {
	for i := 0; i < a.Rows; i += 2 {
		upper, lower := a.Row(i), a.Row(i+1)
		for j := 0; j < len(upper); j += 2 {
			re, im := upper[j]/2+lower[j+1]/2, lower[j]/2-upper[j+1]/2
			upper[j], upper[j+1] = re, -im
			lower[j], lower[j+1] = im, re
		}
	}
}

// Conform makes a the exact real form of the complex matrix that [Extract] reads from it: each
// lower row is taken from the upper one. It does nothing over the real field.
func Conform(field Field, a dense.Matrix) {
	if field == Real {
		return
	}
	for i := 0; i < a.Rows; i += 2 {
		Turn(a.Row(i+1), a.Row(i))
	}
}

// Turn sets dst = i·x, for a vector that holds each real part before its imaginary part.
// If x is the upper row of a real form, that is the lower one. dst may be x.
func Turn(dst, x []float64) {
	for j := 0; j < len(x); j += 2 {
		dst[j], dst[j+1] = -x[j+1], x[j]
	}
}
