package linalg

import (
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/overlap"
)

// These checks take pointers and format their messages late: for the smallest
// matrices, copying the arguments would cost as much as the arithmetic.

// fits reports whether rows of cols entries, stride apart, are distinct and lie within length entries.
// A single row needs no stride.
func fits(rows, cols, stride, length int) bool {
	if rows <= 0 || cols <= 0 {
		return rows >= 0 && cols >= 0
	}
	return (stride >= cols || rows == 1) && (rows-1)*stride+cols <= length
}

func mustBeValid(op string, a *dense.Matrix) {
	if !fits(a.Rows, a.Cols, a.Stride, len(a.Data)) {
		panicInvalid(op, a)
	}
}

func mustBeSquare(op string, a *dense.Matrix) {
	if a.Rows != a.Cols {
		panic(fmt.Sprintf("linalg: %s needs a square matrix, not %dx%d", op, a.Rows, a.Cols))
	}
	mustBeValid(op, a)
}

func mustMatch(op string, a, b *dense.Matrix) {
	if a.Rows != b.Rows || a.Cols != b.Cols {
		panic(fmt.Sprintf("linalg: %s needs equal shapes, not %dx%d and %dx%d", op, a.Rows, a.Cols, b.Rows, b.Cols))
	}
	mustBeValid(op, a)
	mustBeValid(op, b)
}

func mustFitSpectrum(op, noun string, values []float64, vectors, a *dense.Matrix) {
	mustBeSquare(op, a)
	mustMatch(op, vectors, a)
	n := a.Rows
	if len(values) != n {
		panic(fmt.Sprintf("linalg: a %dx%d matrix has %d %s, not %d", n, n, n, noun, len(values)))
	}
	if overlap.Matrices(overlap.Matrix(*vectors), overlap.Matrix(dense.FromSlice(1, n, values))) {
		panic(fmt.Sprintf("linalg: in %s, the values overlap the vectors", op))
	}
}

// mustBeApart checks two valid matrices.
func mustBeApart(op string, dst, a *dense.Matrix) {
	if overlap.Slices(dst.Data, a.Data) && overlap.Matrices(overlap.Matrix(*dst), overlap.Matrix(*a)) {
		panic(fmt.Sprintf("linalg: in %s, the destination overlaps an operand; give it storage of its own", op))
	}
}

// mustBeOperands checks that all are valid, and that no operand overlaps dst.
func mustBeOperands(op string, dst *dense.Matrix, operands ...*Operand) {
	mustBeValid(op, dst)
	for _, o := range operands {
		a := o.stored()
		mustBeValid(op, &a)
		mustBeApart(op, dst, &a)
	}
}

func panicInvalid(op string, a *dense.Matrix) {
	panic(fmt.Sprintf("linalg: %s was given an invalid matrix: %v", op, a.Validate()))
}
