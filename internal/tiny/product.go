// Package tiny does the arithmetic of matrices so small that describing an operation to package linalg takes
// longer than doing it. Go copies a matrix or an operand through memory at every call, so these routines take
// pointers. They trust the shapes, and no result may overlap an argument.
package tiny

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
)

const (
	// Side is the most rows and columns of a tiny square matrix.
	Side = 8
	// Length is the most rows or columns of a matrix that is tiny the other way.
	Length = 128
)

// Mul sets c = a·b + keep·c.
func Mul(c, a, b *dense.Matrix, keep float64) {
	var block kernel.Block
	block.K = a.Cols
	block.A, block.ARow, block.ACol = a.Data, a.Stride, 1
	block.B, block.BRow = b.Data, b.Stride
	multiply(c, &block, keep)
}

// TMul sets c = aᵀ·b + keep·c.
func TMul(c, a, b *dense.Matrix, keep float64) {
	var block kernel.Block
	block.K = a.Rows
	block.A, block.ARow, block.ACol = a.Data, 1, a.Stride
	block.B, block.BRow = b.Data, b.Stride
	multiply(c, &block, keep)
}

// MulT sets c = a·bᵀ + keep·c, for a b of at most Side rows and columns.
func MulT(c, a, b *dense.Matrix, keep float64) {
	var transposed [Side * Side]float64
	kernel.Preferred().Transpose(transposed[:], Side, b.Data, b.Stride, b.Rows, b.Cols)
	var block kernel.Block
	block.K = a.Cols
	block.A, block.ARow, block.ACol = a.Data, a.Stride, 1
	block.B, block.BRow = transposed[:], Side
	multiply(c, &block, keep)
}

// multiply completes a block that has its operands, and runs it.
func multiply(c *dense.Matrix, block *kernel.Block, keep float64) {
	block.M, block.N = c.Rows, c.Cols
	block.C, block.CRow = c.Data, c.Stride
	block.Alpha, block.Beta = 1, keep
	_, block.BPanel = kernel.Preferred().Tile()
	kernel.Preferred().Mul(block)
}

// Inner sets the lower triangle of c to that of a·bᵀ + keep·c, by dot products of the rows.
// It leaves arbitrary numbers above the diagonal.
func Inner(c, a, b *dense.Matrix, keep float64) {
	var block kernel.Block
	block.K = a.Cols
	block.ARow, block.CRow = a.Stride, c.Stride
	block.B, block.BRow = b.Data, b.Stride
	block.Alpha, block.Beta = 1, keep
	height := kernel.Preferred().InnerRows()
	for first := 0; first < c.Rows; first += height {
		block.N = min(first+height, c.Rows)
		block.M = block.N - first
		block.A = a.Data[first*a.Stride:]
		block.C = c.Data[first*c.Stride:]
		kernel.Preferred().Inner(&block)
	}
}

// Mirror copies the lower triangle of a square matrix onto the upper one.
func Mirror(a *dense.Matrix) {
	data, stride := a.Data, a.Stride
	for i := 1; i < a.Rows; i++ {
		for j := range i {
			data[j*stride+i] = data[i*stride+j]
		}
	}
}
