package scaling

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/opscale/opscale/scaling/internal/operator"
)

// run drives a method until it must stop, and keeps the iterate to return.
type run struct {
	*driver
	started time.Time
	history []Sample
	// best has the least running residual, and trusted the least true one among
	// those measured. They part when rounding makes the running residual meaningless.
	best, trusted snapshot
	// The true residual is next worth measuring when the running one is below
	// checkBelow, or when the noise is above checkNoise times the running one.
	checkBelow, checkNoise float64
	reloadBelow            float64 // each reload must have paid off before the next
}

type snapshot struct {
	iteration int
	residual  float64
	factors   [2]*operator.Factor
}

func (s *snapshot) take(d *driver, residual float64) {
	s.iteration, s.residual = d.iterations, residual
	for which, side := range d.sides {
		if s.factors[which] == nil {
			s.factors[which] = side.Identity()
		}
		s.factors[which].Assign(side.factor)
	}
}

// finish iterates to the end. The problem's last Evaluate is that of the returned factors.
func (d *driver) finish(ctx context.Context, started time.Time) (Report, [2]*operator.Factor, error) {
	r := newRun(d, started)
	stop := r.iterate(ctx)
	answer := r.answer(stop == nil)
	report := Report{
		Status: Converged, Method: d.options.Method, Iterations: d.iterations,
		Residual: d.certify(answer.iteration, answer.factors), Omega: d.omega,
		Warnings: d.options.warnings(), History: r.history,
	}
	if stop == nil && r.hasStrayed() && d.auto.newton.isFarFromAMinimum(ctx) {
		report.Warnings = append(report.Warnings, limitWarning)
	}
	var err error
	if stop != nil && (report.Residual > d.options.Tol || stop.Status == Canceled || stop.Status == NotScalable) {
		stop = r.explain(ctx, stop, report.Residual)
		report.Status, err = stop.Status, stop
	}
	report.Passes, report.Elapsed = d.passes, time.Since(started)
	return report, answer.factors, err
}

func newRun(d *driver, started time.Time) *run {
	r := &run{driver: d, started: started, checkBelow: d.options.Tol, checkNoise: 0.1, reloadBelow: math.Inf(1)}
	r.trusted.residual = math.Inf(1)
	return r
}

// iterate returns nil once the true residual is within the tolerance.
func (r *run) iterate(ctx context.Context) *Error {
	for {
		r.record()
		switch status := r.judge(); {
		case status == Converged:
			return nil
		case status != undecided:
			return &Error{Status: status}
		case ctx.Err() != nil:
			return &Error{Status: Canceled, Cause: ctx.Err()}
		}
		if stop := (*Error)(nil); errors.As(r.step(ctx), &stop) {
			return stop
		}
	}
}

func (r *run) record() {
	// The start is no rival to an iterate: tiny input has a small residual without being scaled at all.
	if r.iterations <= 1 || r.running < r.best.residual || r.runsToTheLimit() {
		r.best.take(r.driver, r.running)
	}
	if !r.options.History && r.options.Progress == nil {
		return
	}
	sample := Sample{Iteration: r.iterations, Passes: r.passes, Running: r.running, Elapsed: time.Since(r.started) - r.measuring}
	if r.options.History {
		sample.Residual = r.trueResidual()
		r.history = append(r.history, sample)
	}
	if r.options.Progress != nil {
		r.options.Progress(sample)
	}
}

func (r *run) runsToTheLimit() bool { return r.options.Tol == NoTol && r.options.Method != Auto }

const (
	// noiseRatio is how far the running residual must be below the true one to
	// show that the true one is rounding error, which no iteration removes.
	noiseRatio = 8
	// A running residual below stallLevel that sets no record for stallPatience
	// iterations has reached its own rounding error.
	stallLevel, stallPatience = 1e-12, 25
)

// undecided is the status of a run that goes on.
const undecided Status = -1

// judge decides whether the run is over.
func (r *run) judge() Status {
	// A Newton step may take hundreds of passes, so those are limited too.
	otherwise := undecided
	if r.iterations >= r.options.MaxIter || r.passes/10 >= max(r.options.MaxIter, DefaultMaxIter) {
		otherwise = IterationLimit
	}
	if r.runsToTheLimit() {
		return otherwise
	}
	if r.isWorthChecking() {
		residual := r.certify(r.iterations, r.factors())
		if residual <= r.options.Tol {
			return Converged
		}
		if r.iterations > 0 && residual < r.trusted.residual {
			r.trusted.take(r.driver, residual)
		}
		if residual <= noiseRatio*r.running {
			r.checkBelow = min(r.checkBelow, r.running/2)
		} else if !r.reload(residual) {
			return PrecisionLimit
		}
	}
	if r.hasStalled() {
		return PrecisionLimit
	}
	return otherwise
}

func (r *run) hasStalled() bool {
	if r.iterations-r.best.iteration < stallPatience {
		return false
	}
	_, isMoving := r.problem.(operator.Moving) // its working copy is rounded anew in every iteration
	return r.best.residual < stallLevel || (isMoving && r.best.residual < noiseMargin*r.problem.Noise(r.factors()))
}

// reload restarts the default solver's working copy from L·A·Rᵀ, if that helps. Growing
// factors magnify the copy's old rounding errors, even where a fresh product is accurate.
func (r *run) reload(residual float64) bool {
	if r.options.Method != Auto || residual > r.reloadBelow || residual < noiseMargin*r.problem.Noise(r.factors()) {
		return false
	}
	r.problem.Reload(r.factors())
	r.problem.Gram(r.sides[operator.Right].gram, operator.Right)
	r.running, r.auto.isLeftExact = residual, false
	r.checkBelow, r.reloadBelow = r.options.Tol, residual/2
	r.best.take(r.driver, residual)
	return true
}

func (r *run) isWorthChecking() bool {
	if r.running <= r.checkBelow {
		return true
	}
	if r.iterations == 0 || !r.algorithm.absorbs {
		return false
	}
	share := r.problem.Noise(r.factors()) / r.running
	if share <= r.checkNoise {
		return false
	}
	r.checkNoise = 2 * share
	return true
}

// answer picks the iterate to return.
func (r *run) answer(isConverged bool) snapshot {
	switch {
	case isConverged:
		return snapshot{iteration: r.iterations, factors: r.factors()}
	case r.trusted.residual < r.certify(r.best.iteration, r.best.factors):
		return r.trusted
	}
	return r.best
}
