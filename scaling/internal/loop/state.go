package loop

import (
	"context"
	"math"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// State is what a method shows of itself. The method keeps it up to date.
type State struct {
	Problem problem.Measured
	Factors []*problem.Factor
	Steps   []*problem.Factor // the updates that the working copy absorbed last

	Iterations, Passes int
	Omega              float64 // the relaxation of the last sweep
	// Running is the residual as the method sees it. If it Drifts, it is that of a
	// working copy, and goes on falling after rounding has stopped the true one.
	Running float64
	Drifts  bool
	// Floor, unless it is 0, is a level below which Running may be only rounding errors.
	Floor float64
	// Measuring is the time spent on true residuals, in a run that is observed.
	Measuring time.Duration

	isTimed  bool
	grams    []dense.Matrix
	measured measurement
}

// measurement is the true residual of an iteration's factors.
type measurement struct {
	iteration int
	residual  float64
	isPrecise bool
}

// TrueResidual returns the residual of the current factors and their Gram sums, computed from the input.
func (s *State) TrueResidual() (float64, []dense.Matrix) {
	s.measure(s.Iterations, s.Factors, false)
	return s.measured.residual, s.grams
}

// NoiseMargin turns the estimate Problem.Noise into a bound that holds in practice.
const NoiseMargin = 4

// certify returns the true residual of an iteration's factors, for a decision. It measures again in higher precision
// if the residual is within the tolerance by less than its own rounding error, or if that error dwarfs it.
// A problem may give that up when ctx ends, and the rounding error then counts in full.
func (s *State) certify(ctx context.Context, iteration int, factors []*problem.Factor, tol float64) float64 {
	s.measure(iteration, factors, false)
	if s.measured.isPrecise {
		return s.measured.residual
	}
	if s.measured.residual > tol {
		const mostFlattery = 100
		tol = mostFlattery * s.measured.residual
	}
	noise := NoiseMargin * s.Problem.Noise(factors)
	bound := s.measured.residual + noise
	if bound <= tol {
		return s.measured.residual
	}
	s.measure(iteration, factors, true)
	beyond := precise.Epsilon * noise
	if beyond > tol/100 {
		s.measured.residual += beyond // even twice the digits may flatter it
	}
	if ctx.Err() != nil {
		s.measured.residual = max(s.measured.residual, bound)
	}
	s.measured.residual = min(s.measured.residual, math.MaxFloat64)
	return s.measured.residual
}

func (s *State) measure(iteration int, factors []*problem.Factor, isPrecise bool) {
	if s.grams == nil {
		spaces := s.Problem.Spaces()
		s.grams = arena.Slice[dense.Matrix](s.Problem.Memory(), len(spaces))
		for side, space := range spaces {
			s.grams[side] = space.New()
		}
	} else if s.measured.iteration == iteration && !isPrecise {
		return
	}
	if s.isTimed {
		defer s.addMeasuring(time.Now())
	}
	s.Problem.Evaluate(s.grams, factors, isPrecise)
	s.measured = measurement{iteration, s.Problem.Residual(s.grams), isPrecise}
	lost := underflow(factors)
	if lost > precise.Epsilon {
		s.measured.residual += lost
	}
	isFinite := s.measured.residual <= math.MaxFloat64
	if !isFinite {
		s.measured.residual = math.MaxFloat64
	}
}

func (s *State) addMeasuring(start time.Time) { s.Measuring += time.Since(start) }
