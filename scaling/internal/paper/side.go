package paper

import (
	"errors"
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Side is the state of one half of an iteration. The two halves of every
// algorithm mirror each other, so each algorithm is written once, for the left:
// on the right, read R for L, Y for X, n for m, and Aᵀ for A.
type Side struct {
	problem.Space
	Which  problem.Side
	Factor *problem.Factor // L
	Step   *problem.Factor // L̄, the latest update of an OSI form
	I      *problem.Factor // the identity
	Gram   dense.Matrix    // the Gram sum that the next half step factors

	problem problem.Problem
	other   *Side // whose half step is next
	root    problem.Root
	squares []dense.Matrix // X = LᵀL and Y = RᵀR, in the FPI forms
}

// mapOther sets Gram = Φ(Y) = Σ A·Y·Aᵀ, from the input.
func (s *Side) mapOther() { s.problem.Map(s.Gram, s.Which, s.squares) }

// square returns X.
func (s *Side) square() dense.Matrix { return s.squares[s.Which] }

// Absorb sets Ā ← L̄·Ā and L ← L̄·L, and gives the other side its new Gram sum.
func (s *Side) Absorb() {
	s.problem.Absorb(s.Which, s.Step, s.other.Which, s.other.Gram)
	s.Accumulate(s.Factor, s.Step)
}

// Breakdown reports that the side's Gram sum could not be factored in the given sweep.
func (s *Side) Breakdown(sweep int, cause error) *loop.Stop {
	trouble := "is singular to working precision"
	if errors.Is(cause, linalg.ErrNotFinite) || !linalg.IsFinite(s.Gram) {
		trouble = "is outside the range of float64"
	}
	name := fmt.Sprint("the Gram matrix of axis ", s.Which+1)
	if s.other.other == s {
		name = [2]string{"the left Gram matrix (sum of A A')", "the right Gram matrix (sum of A' A)"}[s.Which]
	}
	message := fmt.Sprintf("in sweep %d, %s %s: %v", sweep, name, trouble, cause)
	return &loop.Stop{Status: loop.Breakdown, Message: message, Cause: cause}
}
