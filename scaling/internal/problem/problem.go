// Package problem holds the interfaces between the methods and the data: a [Problem]
// sums Gram matrices and absorbs factors, and on each side of it a [Space] does the
// arithmetic of one factor. It depends on no other part of the solver.
package problem

import (
	"context"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
)

// Side tells L's half of the problem from R's.
type Side int

// The two sides of a matrix. They index lists of factors, Gram sums and spaces.
const (
	Left Side = iota
	Right
)

// Other returns the opposite side.
func (s Side) Other() Side { return 1 - s }

// Problem is an input A_1..A_k together with a working copy Ā_1..Ā_k, which
// starts equal to it.
type Problem interface {
	// Gram sets dst to Σ ĀĀᵀ (Left) or Σ ĀᵀĀ (Right).
	Gram(dst dense.Matrix, side Side)
	// Map sets dst to Φ(Y) = Σ Ā Y Āᵀ (Left) or Φ*(X) = Σ Āᵀ X Ā (Right), where z holds the symmetric X and Y.
	Map(dst dense.Matrix, side Side, z []dense.Matrix)
	// Absorb sets Ā ← fĀ (Left) or Ā ← Āfᵀ (Right), and gram to the next side's
	// new Gram sum. Doing both at once reads the data once.
	Absorb(side Side, f *Factor, next Side, gram dense.Matrix)
	// Reload replaces the working copy by L·A·Rᵀ. Evaluate has just seen these factors.
	Reload(factors []*Factor)

	Measured
	Descent
	Existence
}

// Measured is what the loop needs of a problem, to judge any method's factors.
type Measured interface {
	// Spaces returns the arithmetic of each side's factor.
	Spaces() []Space
	// Memory returns the arena that the methods take their state from. It may be nil.
	Memory() *arena.Arena
	// Evaluate sets grams to both Gram sums of L·A·Rᵀ, computed afresh from the input.
	// If precise, it forms L·A·Rᵀ in twice the working precision, which is slow.
	// It may first round the factors to what the caller can be given.
	Evaluate(grams []dense.Matrix, factors []*Factor, isPrecise bool)
	// Residual says how far these Gram sums are from solving the problem.
	Residual(grams []dense.Matrix) float64
	// Noise estimates the rounding error in the residual of these factors, unless precise.
	Noise(factors []*Factor) float64
}

// Descent is what the default solver's steps need of a problem.
type Descent interface {
	// WhitenSafely is Space.Whiten with a triangular factor, for a first sweep: gram
	// may have lost the working copy's small singular values, or be singular.
	WhitenSafely(dst *Factor, side Side, gram dense.Matrix) error
	// Hessian sets dst to (GZ + ZG)/2 − Φ*(T⁻¹·Φ(Z)), where T is the left target. Each
	// argument has a matrix for each side; dst and z have none on the left.
	Hessian(dst, z, grams, scratch []dense.Matrix)
}

// Drafter is a problem whose working copy can be traded for a draft, which is coarser and faster.
type Drafter interface {
	// DraftFloor estimates the residual at which rounding stops a draft's sweeps. It is infinite if there is no draft.
	DraftFloor() float64
	// StartDraft makes the trade. Absorb must then get triangular factors for the right and the left in turn,
	// and it rounds each. Any other use of the working copy ends the draft.
	StartDraft()
	// EndDraft gives the working copy its precision back. It does nothing if there is no draft.
	EndDraft()
}

// Existence is how a problem says whether it has a solution.
type Existence interface {
	// Refute is called at the start, and after each iteration that leaves the left
	// Gram sum on target, so it must be cheap unless the factors are diverging.
	Refute(ctx context.Context, iteration int, factors []*Factor, grams []dense.Matrix) Verdict
	// Settle is called once rounding has stopped a run at the given residual. It may have decide
	// solve an easier problem to a tolerance. hindrance, unless empty, says what makes this one harder.
	Settle(ctx context.Context, residual float64, decide Decider) (verdict Verdict, hindrance string)
}

// Decider solves a problem to a tolerance, and says whether it has a solution.
type Decider = func(p Problem, tol float64) Verdict

// Verdict is what is known of a solution's existence. The zero Verdict is nothing.
type Verdict struct {
	Answer Answer
	// Reason says, in the user's terms, what speaks against a solution.
	Reason string
}

// Answer says whether a solution exists, at least in the limit.
type Answer int

// Doubtful means that rounding leaves the question open.
const (
	Doubtful Answer = iota + 1
	Impossible
	Possible
)

// Against returns the verdict for a reason that there is no solution.
func Against(isProof bool, reason string) Verdict {
	if isProof {
		return Verdict{Impossible, reason}
	}
	return Verdict{Doubtful, reason}
}
