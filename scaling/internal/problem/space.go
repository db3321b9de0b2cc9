package problem

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Factor is a scaling matrix, stored as its Space stores it.
type Factor struct {
	dense.Matrix
	IsLower bool // lower triangular, which halves the cost of using it
	// Exponents, unless nil, multiplies each entry of a diagonal factor by 2 to its power.
	Exponents []float64
}

// Operand returns f for use in a product.
func (f *Factor) Operand() linalg.Operand {
	if f.IsLower {
		return linalg.Lower(f.Matrix)
	}
	return linalg.General(f.Matrix)
}

// Assign overwrites f with src.
func (f *Factor) Assign(src *Factor) {
	areOneRun := f.Rows == src.Rows && f.Cols == src.Cols && f.Stride == f.Cols && src.Stride == f.Cols
	if areOneRun { // for a tiny factor, passing the two matrices takes longer than this
		copy(f.Data[:f.Rows*f.Cols], src.Data)
	} else {
		f.CopyFrom(src.Matrix)
	}
	f.IsLower = src.IsLower
	if src.Exponents == nil {
		f.Exponents = nil
	} else {
		f.Exponents = append(f.Exponents[:0], src.Exponents...)
	}
}

// Relax sets f ← (1 − ω)·previous + ω·f.
func (f *Factor) Relax(previous *Factor, omega float64) {
	if omega != 1 {
		linalg.Scale(f.Matrix, omega)
		linalg.AddScaled(f.Matrix, 1-omega, previous.Matrix)
		f.IsLower = f.IsLower && previous.IsLower
	}
}

// Root selects the C in a decomposition G = CCᵀ.
type Root int

// The two choices under which the identity is its own factor (Remark 2.3).
const (
	Cholesky Root = iota
	Sqrt
)

// Space is the arithmetic on one side. Its target T is the Gram sum sought
// there; in the paper, T = I/d.
type Space interface {
	// New returns a zero matrix in the space's storage.
	New() dense.Matrix
	// Identity returns a new identity factor.
	Identity() *Factor
	// Start returns the factor that a working copy must start from, or an empty matrix for the identity.
	Start() dense.Matrix
	// Deviation returns ‖gram − T‖ in the Frobenius norm.
	Deviation(gram dense.Matrix) float64
	// RelativeError returns the error of gram as a share of T.
	RelativeError(gram dense.Matrix) float64
	// Whiten sets dst = C⁻¹/√d where gram = CCᵀ, so that dst·gram·dstᵀ = T.
	Whiten(dst *Factor, gram dense.Matrix, root Root) error
	// WhitenPower sets dst = (C⁻¹/√d)^ω.
	WhitenPower(dst *Factor, gram dense.Matrix, root Root, omega float64) error
	// Accumulate sets f ← step·f.
	Accumulate(f, step *Factor)
	// Square sets dst = fᵀf.
	Square(dst dense.Matrix, f *Factor)
	// Unsquare sets dst to a factor with dstᵀ·dst = x.
	Unsquare(dst *Factor, x dense.Matrix, root Root) error
	// Transform sets gram ← f·gram·fᵀ.
	Transform(gram dense.Matrix, f *Factor)
	// Geodesic sets x ← x #ω y.
	Geodesic(x, y dense.Matrix, omega float64) error

	Calculus
}

// Calculus is what the default solver needs of a space. Its directions are
// symmetric matrices Z, which stand for the points exp(Z).
type Calculus interface {
	// WhitenSafely serves [Descent.WhitenSafely]. foldData must call QRUpdate on c with
	// every piece of the unfolding whose Gram sum this is.
	WhitenSafely(dst *Factor, gram dense.Matrix, foldData func(c dense.Matrix) error) error
	// Inner returns tr(T·a·b).
	Inner(a, b dense.Matrix) float64
	// Relative sets z ← T⁻¹·z.
	Relative(z dense.Matrix)
	// Jordan sets dst = (a·b + b·a)/2.
	Jordan(dst, a, b dense.Matrix)
	// Bound returns an upper bound on the magnitude of z's eigenvalues.
	Bound(z dense.Matrix) float64
	// Exp sets dst to a positive definite exp(t·z), exact to second order in t.
	Exp(dst, z dense.Matrix, t float64)
	// LogDet returns tr(T·log f) for a triangular f with a positive diagonal.
	LogDet(f *Factor) float64
	// LeastDiagonal returns the least diagonal entry of f.
	LeastDiagonal(f *Factor) float64
}
