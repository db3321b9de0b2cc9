// Package operator is what the algorithms of package scaling work on: a
// [Problem] that can sum Gram matrices and absorb factors, and for each side of
// it a [Space] that does the arithmetic of one factor.
package operator

import (
	"context"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Epsilon is the spacing of float64 at 1.
const Epsilon = 0x1p-52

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
	// If precise, it forms L·A·Rᵀ in twice the working precision, which is slow.
	// It may first round the factors to what the caller can be given.
	Evaluate(grams [2]dense.Matrix, factors [2]*Factor, precise bool)
	// Reload replaces the working copy by L·A·Rᵀ. Evaluate has just seen these factors.
	Reload(factors [2]*Factor)
	// Residual says how far these Gram sums are from solving the problem.
	Residual(grams [2]dense.Matrix) float64
	// Noise estimates the rounding error in the residual of these factors, unless precise.
	Noise(factors [2]*Factor) float64

	// WhitenSafely is Space.Whiten with a triangular factor, for a first sweep: gram
	// may have lost the working copy's small singular values, or be singular.
	WhitenSafely(dst *Factor, side Side, gram dense.Matrix) error
	// Refute looks for a proof that no scaling exists. It is called at the start,
	// and after each iteration that leaves the left Gram sum on target, so it
	// must be cheap unless the factors are diverging.
	Refute(ctx context.Context, iteration int, factors [2]*Factor, rightGram dense.Matrix) *Verdict
}

// Moving is a [Problem] whose data depend on its solution, such as samples around
// a centre that is estimated with their shape. It has no fixed potential, so the
// default solver keeps its Newton steps short, and puts a sweep between them.
type Moving interface {
	// Follow moves the problem, and its working copy, toward what these factors imply.
	Follow(factors [2]*Factor) error
}

// Curved is a [Problem] with a diagonal right side that can give the diagonal of
// Newton's Hessian, where its entries differ widely.
type Curved interface {
	// Curvatures sets dst to the diagonal of Z ↦ T⁻¹·(G·Z − Φ*(T⁻¹·Φ(Z))), with the left condition met.
	Curvatures(dst dense.Matrix)
}

// Decided is a [Problem] that may know that it has a solution. Growing factors
// are then no cause for a warning.
type Decided interface {
	IsDecided() bool
}

// Recastable is a [Problem] that has another way to decide whether a solution
// exists, for a run that rounding stops far from one.
type Recastable interface {
	// DecisiveResidual is a residual that no input without a solution can reach.
	DecisiveResidual() float64
	// Recast returns a problem that has a solution exactly when this one has, or nil.
	// hindrance, unless empty, says what makes this one the harder of the two.
	Recast(ctx context.Context) (recast Problem, hindrance string)
}

// Verdict is a reason to think that no scaling exists.
type Verdict struct {
	// IsProof is false where rounding leaves the question open.
	IsProof bool
	// Reason says it in the user's terms.
	Reason string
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

	Calculus
}

// Calculus is what the default solver needs of a space. Its directions are
// symmetric matrices Z, which stand for the points exp(Z).
type Calculus interface {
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
