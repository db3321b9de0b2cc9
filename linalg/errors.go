package linalg

import (
	"errors"
	"fmt"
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
