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

func mustBeSquare(op string, a dense.Matrix) {
	if a.Rows != a.Cols {
		panic(fmt.Sprintf("linalg: %s needs a square matrix, not %dx%d", op, a.Rows, a.Cols))
	}
}

func mustMatch(op string, dst, a dense.Matrix) {
	if dst.Rows != a.Rows || dst.Cols != a.Cols {
		panic(fmt.Sprintf("linalg: %s needs equal shapes, not %dx%d and %dx%d", op, dst.Rows, dst.Cols, a.Rows, a.Cols))
	}
}
