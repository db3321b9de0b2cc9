package spd

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Power sets dst = Xᵖ, for any real p. X may be singular if p > 0.
func (w *Workspace) Power(dst, x dense.Matrix, p float64) error {
	w.prepare(dst, x)
	decompose := w.decomposeDefinite
	if p > 0 {
		decompose = w.decomposeSemidefinite
	}
	err := decompose(x)
	if err != nil {
		return err
	}
	return w.compose(dst, func(root float64) float64 { return math.Pow(root, 2*p) })
}

// Sqrt sets dst to the positive semidefinite square root of X, which may be singular.
func (w *Workspace) Sqrt(dst, x dense.Matrix) error { return w.Power(dst, x, 0.5) }

// InvSqrt sets dst = X^(−1/2).
func (w *Workspace) InvSqrt(dst, x dense.Matrix) error { return w.Power(dst, x, -0.5) }

// Log sets dst to the symmetric logarithm of X.
func (w *Workspace) Log(dst, x dense.Matrix) error {
	w.prepare(dst, x)
	err := w.decomposeDefinite(x)
	if err != nil {
		return err
	}
	return w.compose(dst, func(root float64) float64 { return 2 * math.Log(root) })
}

// Exp sets dst = exp(S) for any symmetric S.
func (w *Workspace) Exp(dst, s dense.Matrix) error {
	w.prepare(dst, s)
	err := w.linalg.Eigen(w.values, w.vectors, s)
	if err != nil {
		return err
	}
	return w.compose(dst, math.Exp)
}

// compose sets dst = Σ f(values[i])·v_i·v_iᵀ over the rows v_i of w.vectors.
func (w *Workspace) compose(dst dense.Matrix, f func(float64) float64) error {
	weighted := w.x.h
	for i, value := range w.values {
		weight := f(value)
		out := weighted.Row(i)
		for j, v := range w.vectors.Row(i) {
			out[j] = weight * v
		}
	}
	w.linalg.MulLower(dst, linalg.General(w.vectors).T(), linalg.General(weighted), 0)
	linalg.Mirror(dst)
	return checkFinite(dst)
}

func checkFinite(a dense.Matrix) error {
	if !linalg.IsFinite(a) {
		return linalg.ErrNotFinite
	}
	return nil
}
