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
	if err := w.relate(x, y); err != nil {
		return err
	}
	w.linalg.Mul(w.vectors, linalg.General(w.b), linalg.Lower(w.c).T())
	return w.compose(dst, func(singular float64) float64 { return math.Pow(singular, 2*omega) })
}

// Distance returns Hilbert's projective distance log(λmax/λmin), over the
// eigenvalues λ of X⁻¹Y. It is 0 exactly when Y is a multiple of X.
func (w *Workspace) Distance(x, y dense.Matrix) (float64, error) {
	if err := w.relate(x, y); err != nil || x.Rows == 0 {
		return 0, err
	}
	return 2 * math.Log(w.values[x.Rows-1]/w.values[0]), nil
}

// relate factors X = CCᵀ and Y = DDᵀ. It leaves C in w.c, and the singular
// values and left vectors of C⁻¹D in w.values and w.b. These are the roots of
// the eigenvalues of C⁻¹YC⁻ᵀ, found without squaring a condition number.
func (w *Workspace) relate(x, y dense.Matrix) error {
	w.prepare(x, y)
	if err := w.factor(w.c, x, "X"); err != nil {
		return err
	}
	if err := w.factor(w.b, y, "Y"); err != nil {
		return err
	}
	if err := w.linalg.Solve(w.b, linalg.Lower(w.c)); err != nil {
		return err
	}
	if err := w.linalg.Singular(w.values, w.b, w.b); err != nil || x.Rows == 0 {
		return err
	}
	if w.values[0] <= 0x1p-500*w.values[x.Rows-1] { // its square has underflowed on the way
		return fmt.Errorf("the condition number of X⁻¹Y: %w", linalg.ErrNotFinite)
	}
	return nil
}

func (w *Workspace) factor(dst, a dense.Matrix, name string) error {
	err := w.linalg.Cholesky(dst, a)
	if err == nil {
		return nil
	}
	for i := range a.Rows {
		if !linalg.IsFinite(a.View(i, 0, 1, i+1)) {
			return fmt.Errorf("%s: %w", name, linalg.ErrNotFinite)
		}
	}
	return fmt.Errorf("%s is %w: %w", name, ErrNotPositive, err)
}
