package linalg

import "github.com/opscale/opscale/dense"

// Operand is a matrix as a product or solve sees it: perhaps transposed,
// perhaps known to be triangular. It shares the matrix's entries.
type Operand struct {
	data             []float64
	rows, cols       int
	rowStep, colStep int
	shape            triangle
}

// triangle says which side of a matrix's diagonal matters.
type triangle int8

const (
	lower triangle = iota - 1
	whole
	upper
)

// General returns a as an operand with no structure.
func General(a dense.Matrix) Operand { return Operand{a.Data, a.Rows, a.Cols, a.Stride, 1, whole} }

// Lower returns a as a lower triangular operand, which halves the cost of a
// product. The entries above a's diagonal must be zero: vector loops read some.
func Lower(a dense.Matrix) Operand { return Operand{a.Data, a.Rows, a.Cols, a.Stride, 1, lower} }

// T returns the transpose, without a copy.
func (o Operand) T() Operand { return Operand{o.data, o.cols, o.rows, o.colStep, o.rowStep, -o.shape} }

// layout returns the shape and the stride of the matrix behind o.
func (o *Operand) layout() (rows, cols, stride int) {
	if o.colStep == 1 {
		return o.rows, o.cols, o.rowStep
	}
	return o.cols, o.rows, o.colStep
}

func (o *Operand) isValid() bool {
	rows, cols, stride := o.layout()
	return fits(rows, cols, stride, len(o.data))
}

// stored returns the matrix behind o, not transposed.
func (o *Operand) stored() dense.Matrix {
	rows, cols, stride := o.layout()
	return dense.Matrix{Rows: rows, Cols: cols, Stride: stride, Data: o.data}
}

func (o *Operand) from(i, j int) []float64 { return o.data[i*o.rowStep+j*o.colStep:] }

// block returns a nonempty block as an operand with no structure.
func (o *Operand) block(i, j, rows, cols int) Operand {
	return Operand{o.from(i, j), rows, cols, o.rowStep, o.colStep, whole}
}
