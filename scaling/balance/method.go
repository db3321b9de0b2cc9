package balance

import (
	"context"
	"math"

	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// solver wraps the default solver in what only a matrix allows: a warm-up on its
// roots, and the symmetric step.
type solver struct {
	*auto.Solver
	p   *margins
	tol float64

	warmUps int
	level   float64 // the residual has not fallen to half of this
	since   int     // since this iteration

	previous   float64 // the residual before the last step
	isMirrored bool    // x = y, and symmetric steps are under way
	slowSteps  int     // among those
}

func (p *margins) newSolver(limits loop.Limits) loop.Method {
	return &solver{Solver: auto.New(p, limits), p: p, tol: limits.Tol, level: math.Inf(1), previous: math.Inf(1)}
}

func (s *solver) Step(ctx context.Context) *loop.Stop {
	const mostSlowSteps, roughly = 2, 0.05
	state := s.State()
	// A cost needs its exponentials taken anyway. For a matrix, a warm-up is worth that only once
	// the residual is stuck. Each further one is more thorough, since the last has missed something.
	if state.Running < s.level/2 {
		s.level, s.since = state.Running, state.Iterations
	}
	if isStuck := state.Iterations-s.since >= 12<<s.warmUps; isStuck || (state.Iterations == 0 && s.p.input.reg != 0) {
		spread := s.p.spread(state.Factors, 1e6*math.Pow(100, float64(min(s.warmUps, 4))))
		s.warmUps, s.since = s.warmUps+1, state.Iterations
		if spread > 100 {
			s.level = math.Inf(1)
			return s.warmUp(ctx, spread, min(roughly, state.Running/8))
		}
	}
	// Near the solution, a sweep that leaves over a third of the residual is slower than symmetric steps, or they are slow too.
	isSlow := s.IsNewtonDue() || (state.Running < roughly && state.Running > s.previous/3)
	if s.previous = state.Running; s.p.isSymmetric && s.slowSteps < mostSlowSteps && (s.isMirrored || isSlow) {
		return s.symmetricSweep()
	}
	s.isMirrored = false
	if stop := s.alternate(ctx); stop != nil || !s.p.isSymmetric || state.Running > s.tol {
		return stop
	}
	return s.mirror()
}

// alternate takes a step of the default solver, whose relaxation seldom changes.
func (s *solver) alternate(ctx context.Context) *loop.Stop {
	s.p.forecast.omega = s.State().Omega
	return s.Solver.Step(ctx)
}

// mirror replaces x and y by their geometric mean, which never raises the potential of a symmetric problem.
func (s *solver) mirror() *loop.Stop {
	p, factors := s.p, s.State().Factors
	for i := range p.Rows {
		mean := p.factor(factors, 0, i).times(p.factor(factors, 1, i)).sqrt()
		p.setFactor(factors, 0, i, mean)
		p.setFactor(factors, 1, i, mean)
	}
	p.Reload(factors)
	s.sumRows()
	s.IsLeftExact = false
	return nil
}

// sumRows serves for both sides, while x = y.
func (s *solver) sumRows() {
	s.p.Gram(s.Grams[problem.Left], problem.Left)
	s.Grams[problem.Right].CopyFrom(s.Grams[problem.Left])
	s.State().Running = s.p.Residual(s.Grams)
}

// symmetricSweep takes two steps x ← x/(x∘Ax)^⅔, which cost as much as one sweep. They never excite the mode
// that makes alternating slow on a band, x up and y down. An eigenvalue λ of the balanced
// matrix shrinks its error by (1 − 2λ)/3, so they are slow only if the graph is nearly bipartite.
func (s *solver) symmetricSweep() *loop.Stop {
	state := s.State()
	if !s.isMirrored {
		s.isMirrored = true
		s.mirror()
	}
	step, before := s.Sides[problem.Left].Step, state.Running
	for range 2 {
		for i, share := range s.p.shares[0] {
			step.Data[i] = math.Cbrt(share / s.Grams[problem.Left].Data[i])
		}
		if !linalg.IsFinite(step.Matrix) {
			s.slowSteps = math.MaxInt
			break
		}
		for _, side := range s.Sides {
			s.p.scale(side.Which, step)
			side.Accumulate(side.Factor, step)
		}
		s.sumRows()
	}
	if state.Iterations, state.Passes, state.Omega = state.Iterations+1, state.Passes+1, 1; state.Running > 0.5*before && s.slowSteps < math.MaxInt {
		s.slowSteps++
	}
	return nil
}
