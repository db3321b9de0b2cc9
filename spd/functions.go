// Package spd computes functions of symmetric positive definite matrices,
// f(X) = Vᵀ·f(Λ)·V where X = VᵀΛV, and the geometry of the cone they form.
//
// Each method reads only the lower triangle of its arguments and writes an
// exactly symmetric result. The destination comes first, and may be one of the
// arguments. A shape mistake panics. NaN or Inf never comes back as success: a
// matrix that is not positive definite gives [ErrNotPositive], and one that is
// not finite, or a result that overflows, gives [linalg.ErrNotFinite].
package spd

import (
	"errors"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// ErrNotPositive reports a matrix that is not positive definite in floating point.
var ErrNotPositive = errors.New("not positive definite")

// Workspace holds scratch memory, so that repeated calls at one size allocate
// nothing. Only one goroutine may use it at a time.
type Workspace struct {
	linalg        *linalg.Workspace
	values        []float64
	vectors, b, c dense.Matrix
}

// NewWorkspace returns a workspace that computes with w's threads and scratch memory.
func NewWorkspace(w *linalg.Workspace) *Workspace { return &Workspace{linalg: w} }

func (w *Workspace) prepare(first, second dense.Matrix) {
	n := first.Rows
	if first.Cols != n || second.Rows != n || second.Cols != n {
		panic(fmt.Sprintf("spd: %dx%d and %dx%d are not square matrices of one size", n, first.Cols, second.Rows, second.Cols))
	}
	if len(w.values) != n {
		w.values, w.vectors, w.b, w.c = make([]float64, n), dense.New(n, n), dense.New(n, n), dense.New(n, n)
	}
}

// Power sets dst = Xᵖ, for any real p.
func (w *Workspace) Power(dst, x dense.Matrix, p float64) error {
	return w.applyPositive(dst, x, func(v float64) float64 { return math.Pow(v, p) })
}

// Sqrt sets dst to the positive definite square root of X.
func (w *Workspace) Sqrt(dst, x dense.Matrix) error { return w.applyPositive(dst, x, math.Sqrt) }

// InvSqrt sets dst = X^(−1/2).
func (w *Workspace) InvSqrt(dst, x dense.Matrix) error { return w.Power(dst, x, -0.5) }

// Log sets dst to the symmetric logarithm of X.
func (w *Workspace) Log(dst, x dense.Matrix) error { return w.applyPositive(dst, x, math.Log) }

// Exp sets dst = exp(S) for any symmetric S.
func (w *Workspace) Exp(dst, s dense.Matrix) error {
	w.prepare(dst, s)
	if err := w.linalg.Eigen(w.values, w.vectors, s); err != nil {
		return err
	}
	return w.compose(dst, math.Exp)
}

func (w *Workspace) applyPositive(dst, x dense.Matrix, f func(float64) float64) error {
	w.prepare(dst, x)
	if err := w.linalg.Eigen(w.values, w.vectors, x); err != nil {
		return err
	}
	if x.Rows > 0 && w.values[0] <= 0 {
		return fmt.Errorf("%w: its least eigenvalue is %.3g", ErrNotPositive, w.values[0])
	}
	return w.compose(dst, f)
}

// compose sets dst = Σ f(values[i])·v_i·v_iᵀ over the rows v_i of w.vectors.
func (w *Workspace) compose(dst dense.Matrix, f func(float64) float64) error {
	for i, value := range w.values {
		weight, weighted := f(value), w.b.Row(i)
		for j, v := range w.vectors.Row(i) {
			weighted[j] = weight * v
		}
	}
	w.linalg.MulLower(dst, linalg.General(w.vectors).T(), linalg.General(w.b), 0)
	linalg.Mirror(dst)
	if !linalg.IsFinite(dst) {
		return linalg.ErrNotFinite
	}
	return nil
}
