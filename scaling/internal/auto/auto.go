// Package auto is the default solver. Every step it takes lowers the geodesically convex potential
//
//	P(X, Y) = tr(X·Φ(Y)) − (1/m)·log det X − (1/n)·log det Y,
//
// whose minimisers are the solutions. It overrelaxes Algorithm 4 while that is fast, and turns
// to Newton's method when it is not. It touches the data only through package problem.
package auto

import (
	"cmp"
	"context"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/paper"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Solver implements [loop.Method]. Its sweeps end on the left, so that the left
// condition can be exact and Newton's method has only the right factor to find.
type Solver struct {
	*paper.Sweeper
	Newton Newton
	// IsLeftExact must hold for a Newton step. Otherwise a plain sweep comes first.
	IsLeftExact bool

	limits     loop.Limits
	relaxation Relaxation
	known      problem.Verdict // the first that the problem gave

	drafter   problem.Drafter // nil if there is no draft to be had, or no more
	isInDraft bool
}

// New prepares the first sweep, from the starts that are not nil.
// Input that is out of range shows in the running residual.
func New(p problem.Problem, limits loop.Limits, starts ...*problem.Factor) *Solver {
	sweeper := paper.NewSweeper(p, problem.Cholesky, true, true)
	sweeper.AbsorbStarts(starts)
	s := arena.Put(p.Memory(), Solver{Sweeper: sweeper, limits: limits, drafter: drafterOf(p)})
	s.Newton = Newton{Caution: Caution{Longest: longestStep, Share: 1}, sweeper: s.Sweeper, tol: limits.Tol}
	s.Refresh()
	return s
}

// Step runs a sweep or a Newton step.
func (s *Solver) Step(ctx context.Context) *loop.Stop {
	stop := s.Advance(ctx)
	if stop != nil {
		return stop
	}
	return s.Review(ctx)
}

// IsNewtonDue reports that the next step is Newton's.
func (s *Solver) IsNewtonDue() bool { return s.relaxation.IsSlow() && s.IsLeftExact }

// Advance is the first half of Step, which moves the factors.
func (s *Solver) Advance(ctx context.Context) *loop.Stop {
	if s.State().Iterations == 0 {
		stop := s.refute(ctx)
		if stop != nil {
			return stop
		}
	}
	s.choosePrecision()
	stop := s.move(ctx)
	if stop != nil && s.isInDraft { // only float64 may say that rounding has ended the run
		s.Reload()
		stop = s.move(ctx)
	}
	return Rounded(stop)
}

func (s *Solver) move(ctx context.Context) *loop.Stop {
	switch {
	case s.State().Iterations == 0:
		return s.Sweep(s.firstHalfStep, 1)
	case s.IsNewtonDue():
		return s.Newton.step(ctx)
	case s.relaxation.IsSlow():
		return s.Sweep(paper.OSI, 1)
	}
	return s.Sweep(guardedHalfStep, s.relaxation.Omega())
}

// Rounded restates a breakdown. Steps that lower the potential fail only at the limits of float64.
func Rounded(stop *loop.Stop) *loop.Stop {
	if stop != nil {
		stop.Status = loop.PrecisionLimit
	}
	return stop
}

// Review is the second half of Step, which learns from the new iterate.
func (s *Solver) Review(ctx context.Context) *loop.Stop {
	state := s.State()
	first := s.Sides[len(s.Sides)-1]
	s.relaxation.Observe(first.Deviation(first.Gram), state.Omega, state.Iterations)
	s.IsLeftExact = state.Omega == 1
	if !s.IsLeftExact {
		return nil
	}
	return s.refute(ctx)
}

func (s *Solver) refute(ctx context.Context) *loop.Stop {
	state := s.State()
	verdict := s.Problem.Refute(ctx, state.Iterations, state.Factors, s.Grams)
	s.known = cmp.Or(s.known, verdict)
	if verdict.Answer != problem.Impossible {
		return nil
	}
	s.known = verdict
	return Impossible(verdict)
}

// Impossible ends a run on a proof that there is no solution.
func Impossible(verdict problem.Verdict) *loop.Stop {
	return &loop.Stop{Status: loop.NotScalable, Message: "no solution exists: " + verdict.Reason}
}

// Reload implements [loop.Method].
func (s *Solver) Reload() bool {
	state := s.State()
	first := s.Sides[len(s.Sides)-1]
	s.Problem.Reload(state.Factors)
	s.Problem.Gram(first.Gram, first.Which)
	s.IsLeftExact = false
	s.drafter, s.isInDraft = nil, false
	return true
}

// Restart takes in factors and a working copy that were changed from outside.
func (s *Solver) Restart() *loop.Stop {
	s.IsLeftExact = false
	s.relaxation.sameOmega = 0
	s.Newton.Trail = nil
	return Rounded(s.Refresh())
}

// firstHalfStep is that of Algorithm 2, from a QR where the Gram sum would lose the input.
func (s *Solver) firstHalfStep(side *paper.Side, _ float64) error {
	err := s.Problem.WhitenSafely(side.Step, side.Which, side.Gram)
	if err != nil {
		return err
	}
	side.Absorb()
	return nil
}
