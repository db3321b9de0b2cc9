package auto

import (
	"cmp"
	"context"

	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// LimitWarning says that a solution exists only in the limit.
const LimitWarning = "the factors kept growing as the residual fell: " +
	"a scaling exists only in the limit, or the input is within the residual of one where that is so"

// Conclude warns of a solution that is only a limit. After a stop by rounding, it says
// whether a solution exists, and finding that out may end in another status.
func (s *Solver) Conclude(ctx context.Context, o *loop.Outcome) {
	hasStrayed := s.known.Answer != problem.Possible && s.Newton.hasStrayed()
	isOnlyALimit := o.Status == loop.Converged && hasStrayed && s.Newton.isFarFromAMinimum(ctx)
	if isOnlyALimit {
		o.Warnings = append(o.Warnings, LimitWarning)
	}
	o.IsFlat = s.Newton.isFlat()
	if o.Status != loop.PrecisionLimit {
		return
	}
	decide := func(p problem.Problem, tol float64) problem.Verdict { return s.decide(ctx, p, tol) }
	// A small residual proves that a solution exists, so it must not be one that rounding has flattered.
	atMost := o.Residual + loop.NoiseMargin*s.Problem.Noise(o.Factors)
	verdict, hindrance := s.Problem.Settle(ctx, atMost, decide)
	doubt := cmp.Or(verdict.Reason, s.known.Reason)
	o.Message = cmp.Or(hindrance, o.Message)
	switch {
	case verdict.Answer == problem.Impossible:
		o.Stop = *Impossible(verdict)
	case ctx.Err() != nil:
		o.Stop = loop.Stop{Status: loop.Canceled, Cause: ctx.Err()}
	case verdict.Answer == problem.Possible:
		o.Aside = loop.SolutionExists
	case doubt != "":
		o.Aside = loop.LeftOpen
		o.Message = "the input is very ill-conditioned, and to within rounding " + doubt
	case hasStrayed:
		o.Aside = loop.LeftOpen
		o.Message = cmp.Or(hindrance,
			"the factors kept growing, as they do when it exists only in the limit or not at all")
	case verdict.Answer == problem.Doubtful:
		o.Aside = loop.LeftOpen
	}
}

// decide runs a new solver on another problem, which has a solution if it reaches the tolerance.
func (s *Solver) decide(ctx context.Context, p problem.Problem, tol float64) problem.Verdict {
	limits := s.limits
	limits.Tol = tol
	other := New(p, limits)
	end := loop.Run(ctx, unconcluded{other}, limits, nil)
	s.State().Passes += other.State().Passes
	if end.Status == loop.Converged {
		return problem.Verdict{Answer: problem.Possible}
	}
	return cmp.Or(other.known, problem.Verdict{Answer: problem.Doubtful})
}

type unconcluded struct{ *Solver }

func (unconcluded) Conclude(context.Context, *loop.Outcome) {}

// IsLimitWarning reports the warning that a solution exists only in the limit.
func IsLimitWarning(warning string) bool { return warning == LimitWarning }
