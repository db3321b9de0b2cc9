package scaling

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/operator"
)

// side is the state of one half of an iteration. The two halves of every
// algorithm mirror each other, so each algorithm is written once, for the left:
// on the right, read R for L, Y for X, n for m, and Aᵀ for A.
type side struct {
	operator.Space
	problem operator.Problem
	which   operator.Side
	other   *side
	root    operator.Root

	factor   *operator.Factor // L
	step     *operator.Factor // L̄, the latest update of an OSI form
	identity *operator.Factor
	gram     dense.Matrix // the Gram sum that the next half step factors
	square   dense.Matrix // X = LᵀL, in the FPI forms
}

func newSides(problem operator.Problem, root operator.Root) (sides [2]*side) {
	for _, which := range []operator.Side{operator.Left, operator.Right} {
		space := problem.Space(which)
		sides[which] = &side{
			Space: space, problem: problem, which: which, root: root,
			factor: space.Identity(), step: space.Identity(), identity: space.Identity(), gram: space.New(),
		}
	}
	sides[0].other, sides[1].other = sides[1], sides[0]
	return sides
}

// mapOther sets gram = Φ(Y) = Σ A·Y·Aᵀ, from the input.
func (s *side) mapOther() { s.problem.Map(s.gram, s.which, s.other.square) }

// absorb sets Ā ← L̄·Ā and L ← L̄·L, and gives the other side its new Gram sum.
func (s *side) absorb() {
	s.problem.Absorb(s.which, s.step, s.other.gram)
	s.Accumulate(s.factor, s.step)
}

// gramName names the side's Gram sum in a message.
func (s *side) gramName() string {
	return [2]string{"the left Gram matrix (sum of A A')", "the right Gram matrix (sum of A' A)"}[s.which]
}
