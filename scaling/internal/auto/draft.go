package auto

import "github.com/opscale/opscale/scaling/internal/problem"

// A draft is a working copy in float32. Absorbing leaves the working copy well conditioned, so after
// the first sweep a draft follows float64 sweep for sweep, down to a floor. A run has at most one.

type draftState int

const (
	beforeDraft draftState = iota
	inDraft
	afterDraft
)

// choosePrecision starts or ends the draft, as suits the next step.
func (s *Solver) choosePrecision() {
	drafter, canDraft := s.Problem.(problem.Drafter)
	if !canDraft {
		return
	}
	floor := drafter.DraftFloor()
	switch {
	case s.draft == beforeDraft && s.isDraftWorthMaking(floor):
		drafter.Draft()
		s.draft = inDraft
	case s.draft == inDraft && !s.isDraftGoodFor(1, floor):
		s.reloadCopy()
	}
}

func (s *Solver) isDraftWorthMaking(floor float64) bool {
	const leastSweeps = 3 // fewer do not repay the reload
	state := s.State()
	isFar := s.relaxation.forecast(state.Running, leastSweeps-1) > s.limits.Tol
	// The reload must not cost more accuracy than the draft does.
	return isFar && s.isDraftGoodFor(leastSweeps, floor) && s.Problem.Noise(state.Factors) < floor
}

// isDraftGoodFor reports that the next steps are sweeps, and need not go near the floor.
// A run that is slow or diverges never stays in a draft, so Newton's method and the verdicts see float64.
func (s *Solver) isDraftGoodFor(sweeps int, floor float64) bool {
	const margin = 4
	lowest := max(s.relaxation.forecast(s.State().Running, sweeps), s.limits.Tol)
	return !s.relaxation.IsSlow() && lowest >= margin*floor
}
