package spd

import (
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Geodesic sets dst = X #ω Y = X^½·(X^−½·Y·X^−½)^ω·X^½, the point at any real ω
// on the geodesic through X (ω = 0) and Y (ω = 1).
//
// Any C with CCᵀ = X may stand for X^½; it uses the Cholesky factor.
func (w *Workspace) Geodesic(dst, x, y dense.Matrix, omega float64) error {
	w.prepare(dst, x)
	shift, err := w.relate(x, y)
	if err != nil {
		return err
	}
	// The point is Σ g·gᵀ with g = σ^ω·C·u. Only g need be in range, not σ^ω or σ.
	w.linalg.Mul(w.vectors, linalg.General(w.y.h), linalg.Lower(w.x.h).T())
	for i, singular := range w.values {
		weight, exponent := raise(singular, shift, omega)
		g := w.vectors.Row(i)
		for j, unit := range w.x.exponents {
			g[j] = ldexp(weight*g[j], exponent+unit)
		}
	}
	w.linalg.Gram(dst, linalg.General(w.vectors).T())
	return checkFinite(dst)
}

// Distance returns Hilbert's projective distance log(λmax/λmin), over the
// eigenvalues λ of X⁻¹Y. It is 0 exactly when Y is a multiple of X.
func (w *Workspace) Distance(x, y dense.Matrix) (float64, error) {
	_, err := w.relate(x, y)
	if err != nil || x.Rows == 0 {
		return 0, err
	}
	return 2 * math.Log(w.values[x.Rows-1]/w.values[0]), nil
}

// relate factors X = CCᵀ and Y = EEᵀ. It leaves C, equilibrated, in w.x, and the singular
// values σ and left vectors u of C⁻¹E in 2^shift·w.values and w.y.h. The σ are the roots
// of the eigenvalues of C⁻¹YC⁻ᵀ, found without squaring a condition number.
func (w *Workspace) relate(x, y dense.Matrix) (shift int, err error) {
	w.prepare(x, y)
	err = w.factor(&w.x, x)
	if err != nil {
		return 0, fmt.Errorf("matrix X: %w", err)
	}
	err = w.factor(&w.y, y)
	if err != nil {
		return 0, fmt.Errorf("matrix Y: %w", err)
	}
	shift = math.MinInt
	for i, unit := range w.x.exponents {
		shift = max(shift, w.y.exponents[i]-unit)
	}
	ratio := w.y.h
	for i, unit := range w.x.exponents {
		scale := ldexp(1, w.y.exponents[i]-unit-shift)
		row := ratio.Row(i)
		for j := range i + 1 {
			row[j] *= scale
		}
	}
	err = w.linalg.Solve(ratio, linalg.Lower(w.x.h))
	if err != nil {
		return 0, err
	}
	err = w.linalg.Singular(w.values, ratio, ratio)
	if err != nil {
		return 0, err
	}
	if x.Rows == 0 {
		return 0, nil
	}
	if w.values[0] <= 0x1p-500*w.values[x.Rows-1] { // its square has underflowed on the way
		return 0, fmt.Errorf("the condition number of X⁻¹Y: %w", linalg.ErrNotFinite)
	}
	return shift, nil
}

// factor loads a definite matrix, and replaces its H by the Cholesky factor of H.
func (w *Workspace) factor(e *equilibrated, a dense.Matrix) error {
	err := e.load(a)
	if err != nil {
		return err
	}
	err = w.checkDefinite(e)
	if err != nil {
		return err
	}
	return w.linalg.Cholesky(e.h, e.h)
}
