package scaling

import (
	"fmt"

	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/operator"
)

const limitWarning = "the factors kept growing as the residual fell: " +
	"a scaling exists only in the limit, or the input is within the residual of one where that is so"

// explain gives a stop its message, where the step that caused it has not.
func (r *run) explain(stop *Error, residual float64) {
	switch {
	case stop.Status == NotScalable:
	case stop.Status == Canceled:
		stop.Message = fmt.Sprintf("interrupted after %d iterations, at a residual of %.2g", r.iterations, residual)
	case r.auto.doubt != "" && stop.Status != IterationLimit:
		stop.Status = PrecisionLimit
		stop.Message = fmt.Sprintf("rounding stops the residual at %.2g and leaves open whether a solution exists: "+
			"the input is very ill-conditioned, and to within rounding %s", residual, r.auto.doubt)
	case stop.Status == Breakdown && r.options.Method == Auto && r.isUnbalanced():
		stop.Status, stop.Cause = PrecisionLimit, linalg.ErrNotFinite
		stop.Message = "the entries are so far apart that balancing them needs factors outside the range of float64"
	case stop.Status == Breakdown:
	case stop.Status == PrecisionLimit && residual > stallLevel && r.hasStrayed():
		stop.Message = fmt.Sprintf("the factors grew until rounding stopped the residual at %.2g, "+
			"which leaves open whether a solution exists, exists only in the limit, or does not", residual)
	case stop.Status == PrecisionLimit && residual > stallLevel:
		stop.Message = fmt.Sprintf("rounding stops the residual at %.2g: the working copy reached %.2g, "+
			"but the factors are too ill-conditioned to reproduce it from the input", residual, r.best.residual)
	case stop.Status == PrecisionLimit:
		stop.Message = fmt.Sprintf("rounding stops the residual at %.2g: float64 cannot resolve the Gram sums more finely", residual)
	case r.options.Tol == NoTol:
		stop.Message = fmt.Sprintf("the residual is %.2g after the %d iterations asked for", residual, r.iterations)
	case !r.algorithm.absorbs && r.iterations-r.best.iteration >= stallPatience:
		stop.Message = fmt.Sprintf("the residual is %.2g after %d iterations and has stopped falling: "+
			"the FPI forms stall on ill-conditioned input, where the OSI forms go on", residual, r.iterations)
	default:
		stop.Message = fmt.Sprintf("the residual is still %.2g after %d iterations and %d passes, above the tolerance %g",
			residual, r.iterations, r.passes, r.options.Tol)
	}
}

func (r *run) isUnbalanced() bool {
	balanced, ok := r.problem.(operator.Balanced)
	return ok && !balanced.IsBalanced()
}

// hasStrayed reports long Newton steps at the end, where those may mean that there is no solution.
func (r *run) hasStrayed() bool {
	n := r.auto.newton
	decided, isDecided := r.problem.(operator.Decided)
	isDecided = isDecided && decided.IsDecided()
	return n != nil && !n.isMoving && !isDecided && n.hasStrayed(max(r.running, r.options.Tol))
}
