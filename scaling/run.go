package scaling

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/opscale/opscale/scaling/internal/operator"
)

// run drives a method until it must stop, and keeps the iterate to return.
type run struct {
	*driver
	started time.Time
	history []Sample
	// best has the least running residual. first is the first iterate, kept
	// because diverging factors make the running residual meaningless.
	best, first snapshot
	// checkBelow is the running residual at which the true one is next worth computing.
	checkBelow float64
}

type snapshot struct {
	iteration int
	running   float64
	factors   [2]*operator.Factor
}

func (s *snapshot) take(d *driver) {
	s.iteration, s.running = d.iterations, d.running
	for which, side := range d.sides {
		if s.factors[which] == nil {
			s.factors[which] = side.Identity()
		}
		s.factors[which].Assign(side.factor)
	}
}

// finish iterates to the end. The problem's last Evaluate is that of the returned factors.
func (d *driver) finish(ctx context.Context, started time.Time) (Report, [2]*operator.Factor, error) {
	r := run{driver: d, started: started, checkBelow: d.options.Tol}
	stop := r.iterate(ctx)
	answer := r.answer(stop == nil)
	report := Report{
		Status: Converged, Method: d.options.Method, Iterations: d.iterations, Passes: d.passes,
		Residual: d.evaluate(answer.iteration, answer.factors), Omega: d.omega,
		Warnings: d.options.warnings(), History: r.history, Elapsed: time.Since(started),
	}
	if stop == nil || (report.Residual <= d.options.Tol && stop.Status != Canceled) {
		return report, answer.factors, nil
	}
	report.Status = stop.Status
	if stop.Message == "" {
		stop.Message = r.explain(stop.Status, report.Residual)
	}
	return report, answer.factors, stop
}

// iterate returns nil once the true residual is within the tolerance.
func (r *run) iterate(ctx context.Context) *Error {
	for {
		r.record()
		switch status, isOver := r.judge(); {
		case status == Converged:
			return nil
		case isOver:
			return &Error{Status: status}
		case ctx.Err() != nil:
			return &Error{Status: Canceled, Cause: ctx.Err()}
		}
		if stop := (*Error)(nil); errors.As(r.step(), &stop) {
			return stop
		}
	}
}

func (r *run) record() {
	if r.iterations <= 1 {
		r.first.take(r.driver)
	}
	// The start is no candidate: tiny input has a small residual without being scaled at all.
	if r.iterations <= 1 || r.running < r.best.running || r.options.Tol == NoTol {
		r.best.take(r.driver)
	}
	if !r.options.History && r.options.Progress == nil {
		return
	}
	sample := Sample{Iteration: r.iterations, Passes: r.passes, Running: r.running, Elapsed: time.Since(r.started) - r.measuring}
	if r.options.History {
		sample.Residual = math.MaxFloat64 // if L·A·Rᵀ overflows
		if residual := r.trueResidual(); residual < sample.Residual {
			sample.Residual = residual
		}
		r.history = append(r.history, sample)
	}
	if r.options.Progress != nil {
		r.options.Progress(sample)
	}
}

const (
	// noiseRatio is how far the running residual must be below the true one to
	// show that the true one is rounding error, which no sweep removes.
	noiseRatio = 8
	// A running residual below stallLevel that sets no record for stallPatience
	// iterations has reached its own rounding error.
	stallLevel, stallPatience = 1e-12, 25
)

// judge decides whether the run is over.
func (r *run) judge() (status Status, isOver bool) {
	if r.running <= r.checkBelow {
		residual := r.trueResidual()
		if residual <= r.options.Tol {
			return Converged, true
		}
		if mayFall := residual < noiseRatio*r.running; !mayFall {
			return PrecisionLimit, true
		}
		r.checkBelow = r.running / 2
	}
	if r.best.running < stallLevel && r.iterations-r.best.iteration >= stallPatience {
		return PrecisionLimit, true
	}
	return IterationLimit, r.iterations >= r.options.MaxIter
}

// answer picks the iterate to return.
func (r *run) answer(isConverged bool) snapshot {
	if isConverged {
		return snapshot{iteration: r.iterations, factors: r.factors()}
	}
	residual := r.evaluate(r.best.iteration, r.best.factors)
	if residual <= math.MaxFloat64 && (r.options.Tol == NoTol || residual <= max(2*r.first.running, stallLevel)) {
		return r.best
	}
	if residual <= r.evaluate(r.first.iteration, r.first.factors) {
		return r.best
	}
	return r.first
}

func (r *run) explain(status Status, residual float64) string {
	switch {
	case status == Canceled:
		return fmt.Sprintf("interrupted after %d iterations, at a residual of %.2g", r.iterations, residual)
	case status == PrecisionLimit && residual > noiseRatio*max(r.best.running, stallLevel):
		return fmt.Sprintf("rounding stops the residual at %.2g: the working copy reached %.2g, "+
			"but the factors are too ill-conditioned to reproduce it from the input", residual, r.best.running)
	case status == PrecisionLimit:
		return fmt.Sprintf("rounding stops the residual at %.2g: float64 cannot resolve the Gram sums more finely", residual)
	case r.options.Tol == NoTol:
		return fmt.Sprintf("the residual is %.2g after the %d iterations asked for", residual, r.iterations)
	case !r.algorithm.absorbs && r.iterations-r.best.iteration >= stallPatience:
		return fmt.Sprintf("the residual is %.2g after %d iterations and has stopped falling: "+
			"the FPI forms stall on ill-conditioned input, where the OSI forms go on", residual, r.iterations)
	}
	return fmt.Sprintf("the residual is still %.2g after %d iterations, above the tolerance %g", residual, r.iterations, r.options.Tol)
}
