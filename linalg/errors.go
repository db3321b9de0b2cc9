package linalg

import (
	"errors"
	"fmt"

	"github.com/opscale/opscale/dense"
)

// ErrNotFinite reports NaN or Inf in an input, or a result that overflows.
var ErrNotFinite = errors.New("a number is NaN or outside the range of float64")

// PivotError reports the pivot at which a Cholesky factorisation or a
// triangular solve stopped.
type PivotError struct {
	Index int // counted from 0
	Value float64
}

func (e *PivotError) Error() string {
	return fmt.Sprintf("pivot %d is %.3g", e.Index+1, e.Value)
}

// ConvergenceError reports a Jacobi iteration that ran out of sweeps.
type ConvergenceError struct {
	Sweeps int
}

func (e *ConvergenceError) Error() string {
	return fmt.Sprintf("Jacobi rotations did not converge in %d sweeps", e.Sweeps)
}

// These checks take pointers and format their messages late: for the smallest
// matrices, copying the arguments would cost as much as the arithmetic.

func mustBeSquare(op string, a *dense.Matrix) {
	if a.Rows != a.Cols {
		panicNotSquare(op, a)
	}
}

func mustMatch(op string, a, b *dense.Matrix) {
	if a.Rows != b.Rows || a.Cols != b.Cols {
		panicUnequal(op, a, b)
	}
}

func mustFitSpectrum(op, noun string, values []float64, vectors, a *dense.Matrix) {
	mustBeSquare(op, a)
	mustMatch(op, vectors, a)
	if n := a.Rows; len(values) != n {
		panic(fmt.Sprintf("linalg: a %dx%d matrix has %d %s, not %d", n, n, n, noun, len(values)))
	}
}

func panicNotSquare(op string, a *dense.Matrix) {
	panic(fmt.Sprintf("linalg: %s needs a square matrix, not %dx%d", op, a.Rows, a.Cols))
}

func panicUnequal(op string, a, b *dense.Matrix) {
	panic(fmt.Sprintf("linalg: %s needs equal shapes, not %dx%d and %dx%d", op, a.Rows, a.Cols, b.Rows, b.Cols))
}
