package scaling

import (
	"cmp"
	"context"
	"fmt"

	"github.com/opscale/opscale/scaling/internal/operator"
)

const limitWarning = "the factors kept growing as the residual fell: " +
	"a scaling exists only in the limit, or the input is within the residual of one where that is so"

// explain gives a stop its message, where the step that caused it has not.
func (r *run) explain(ctx context.Context, stop *Error, residual float64) *Error {
	if stop.Status == PrecisionLimit {
		stop = r.explainPrecision(ctx, stop, residual)
	}
	switch {
	case stop.Message != "":
	case stop.Status == Canceled:
		stop.Message = fmt.Sprintf("interrupted after %d iterations, at a residual of %.2g", r.iterations, residual)
	case r.options.Tol == NoTol:
		stop.Message = fmt.Sprintf("the residual is %.2g after the %d iterations asked for", residual, r.iterations)
	case !r.algorithm.absorbs && r.iterations-r.best.iteration >= stallPatience:
		stop.Message = fmt.Sprintf("the residual is %.2g after %d iterations and has stopped falling: "+
			"the FPI forms stall on ill-conditioned input, where the OSI forms go on", residual, r.iterations)
	default:
		stop.Message = fmt.Sprintf("the residual is still %.2g after %d iterations and %d passes, above the tolerance %g",
			residual, r.iterations, r.passes, r.options.Tol)
	}
	return stop
}

// explainPrecision names what stopped the residual, and says whether a solution exists.
// Finding that out may end in another status.
func (r *run) explainPrecision(ctx context.Context, stop *Error, residual float64) *Error {
	var existence, hindrance, cause string
	var exists bool
	if recastable, ok := r.problem.(operator.Recastable); ok && r.options.Method == Auto {
		if exists = residual <= recastable.DecisiveResidual(); !exists {
			var recast operator.Problem
			recast, hindrance = recastable.Recast(ctx)
			end := r.decide(ctx, recast, recastable.DecisiveResidual())
			if exists = end == nil; !exists && end.Status == NotScalable {
				return end
			}
			existence = leftOpen
		}
	}
	if ctx.Err() != nil {
		return &Error{Status: Canceled, Cause: ctx.Err()}
	}
	switch {
	case residual <= stallLevel:
		cause = "float64 cannot resolve the Gram sums more finely"
	case r.auto.doubt != "" && !exists:
		existence, cause = leftOpen, "the input is very ill-conditioned, and to within rounding "+r.auto.doubt
	case r.hasStrayed() && !exists:
		existence, cause = leftOpen, cmp.Or(hindrance, "the factors kept growing, as they do when it exists only in the limit or not at all")
	default:
		cause = cmp.Or(hindrance, stop.Message,
			fmt.Sprintf("the working copy reached %.2g, but the factors are too ill-conditioned to reproduce it from the input", r.best.residual))
		if exists {
			existence = ", although a solution exists, at least in the limit"
		}
	}
	stop.Message = fmt.Sprintf("rounding stops the residual at %.2g%s: %s", residual, existence, cause)
	return stop
}

const leftOpen = " and leaves open whether a solution exists"

// decide runs the default solver on a recast problem, and returns nil if it reaches the decisive residual.
func (r *run) decide(ctx context.Context, recast operator.Problem, decisive float64) *Error {
	if recast == nil {
		return &Error{Status: PrecisionLimit}
	}
	d, err := newDriver(recast, Options{Tol: decisive, MaxIter: r.options.MaxIter})
	if err != nil {
		return &Error{Status: PrecisionLimit}
	}
	end := newRun(d, r.started).iterate(ctx)
	r.passes, r.auto.doubt = r.passes+d.passes, cmp.Or(d.auto.doubt, r.auto.doubt)
	return end
}

// hasStrayed reports long Newton steps at the end, where those may mean that there is no solution.
func (r *run) hasStrayed() bool {
	n := r.auto.newton
	decided, isDecided := r.problem.(operator.Decided)
	isDecided = isDecided && decided.IsDecided()
	return n != nil && !n.isMoving && !isDecided && n.hasStrayed(max(r.running, r.options.Tol))
}
