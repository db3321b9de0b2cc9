// Package operator is what the algorithms of package scaling work on: a
// [Problem] that can sum Gram matrices and absorb factors, and for each side of
// it a [Space] that does the arithmetic of one factor.
package operator

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Side tells L's half of the problem from R's.
type Side int

// The two sides. They index pairs such as [2]Factor.
const (
	Left Side = iota
	Right
)

// Other returns the opposite side.
func (s Side) Other() Side { return 1 - s }

// Factor is a scaling matrix, stored as its Space stores it.
type Factor struct {
	dense.Matrix
	IsLower bool // lower triangular, which halves the cost of using it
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
	f.CopyFrom(src.Matrix)
	f.IsLower = src.IsLower
}

// Relax sets f ← (1 − ω)·previous + ω·f.
func (f *Factor) Relax(previous *Factor, omega float64) {
	if omega != 1 {
		linalg.Scale(f.Matrix, omega)
		linalg.AddScaled(f.Matrix, 1-omega, previous.Matrix)
		f.IsLower = f.IsLower && previous.IsLower
	}
}

// Problem is an input A_1..A_k together with a working copy Ā_1..Ā_k, which
// starts equal to it.
type Problem interface {
	// Space returns the arithmetic of one side's factor.
	Space(side Side) Space
	// Gram sets dst to Σ ĀĀᵀ (Left) or Σ ĀᵀĀ (Right).
	Gram(dst dense.Matrix, side Side)
	// Map sets dst to Φ(z) = Σ Ā z Āᵀ (Left) or Φ*(z) = Σ Āᵀ z Ā (Right), for a symmetric z.
	Map(dst dense.Matrix, side Side, z dense.Matrix)
	// Absorb sets Ā ← fĀ (Left) or Ā ← Āfᵀ (Right), and otherGram to the other
	// side's new Gram sum. Doing both at once reads the data once.
	Absorb(side Side, f *Factor, otherGram dense.Matrix)
	// Evaluate sets grams to both Gram sums of L·A·Rᵀ, computed afresh from the input.
	Evaluate(grams [2]dense.Matrix, factors [2]*Factor)
	// Residual says how far these Gram sums are from solving the problem.
	Residual(grams [2]dense.Matrix) float64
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
	// Deviation returns ‖gram − T‖ in the Frobenius norm.
	Deviation(gram dense.Matrix) float64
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
}
