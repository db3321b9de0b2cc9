package auto

import (
	"math"

	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// A draft is a working copy in float32. If the copy is well conditioned, as any sweep leaves it,
// the draft follows float64 sweep for sweep, down to a floor. A run has at most one.

// drafterOf returns nil unless the problem has a draft to offer.
func drafterOf(p problem.Problem) problem.Drafter {
	drafter, canDraft := p.(problem.Drafter)
	if !canDraft || math.IsInf(drafter.DraftFloor(), 1) {
		return nil
	}
	return drafter
}

// choosePrecision starts or ends the draft, as suits the next step.
func (s *Solver) choosePrecision() {
	switch {
	case s.drafter == nil:
	case !s.isInDraft && s.isDraftWorthStarting():
		s.drafter.StartDraft()
		s.isInDraft = true
	case s.isInDraft && !s.isDraftGoodFor(1):
		s.drafter.EndDraft()
		s.drafter, s.isInDraft = nil, false
	}
}

func (s *Solver) isDraftWorthStarting() bool {
	state := s.State()
	needsTwoSweeps := s.relaxation.forecast(state.Running, 1) > s.limits.Tol // one does not repay the conversion
	if !needsTwoSweeps || !s.isDraftGoodFor(2) {
		return false
	}
	return state.Iterations > 0 || s.doesInputSuitADraft()
}

// isDraftGoodFor reports that the next steps are sweeps, and need not go near the floor. A run that
// is slow or diverges leaves its draft at once, so Newton's method and the verdicts see float64.
func (s *Solver) isDraftGoodFor(sweeps int) bool {
	margin := 4.0
	mayTurnSlow := s.relaxation.nextGain() > 0.5
	if mayTurnSlow {
		margin = 1000 // the draft's errors would cost Newton's method more products
	}
	lowest := max(s.relaxation.forecast(s.State().Running, sweeps), s.limits.Tol)
	return !s.relaxation.IsSlow() && lowest >= margin*s.drafter.DraftFloor()
}

// doesInputSuitADraft reports input that is well conditioned and within the range of float32,
// but not a mere multiple of a solution, which one exact sweep would finish.
func (s *Solver) doesInputSuitADraft() bool {
	const leastSpread, mostSpread = 1.001, 8
	mass := space.Trace(s.Grams[problem.Left])
	isInRange := mass > 0x1p-40 && mass < 0x1p40
	if !isInRange {
		return false
	}
	// The spread of a side is the arithmetic over the harmonic mean of its Gram sum's eigenvalues.
	spread := 1.0
	for _, side := range s.Sides {
		err := side.Whiten(side.Step, side.Gram, problem.Cholesky)
		if err != nil {
			return false
		}
		spread *= mass * linalg.Dot(side.Step.Matrix, side.Step.Matrix) / float64(side.Step.Rows)
	}
	return spread > leastSpread && spread < mostSpread
}
