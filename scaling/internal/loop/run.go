package loop

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Run iterates to the end. It calls observe, unless nil, at the start and after each iteration.
func Run(ctx context.Context, method Method, limits Limits, observe func(*State)) Outcome {
	r := run{
		State:       method.State(),
		Limits:      limits,
		method:      method,
		checkBelow:  limits.Tol,
		checkNoise:  0.1,
		reloadBelow: math.Inf(1),
	}
	r.trusted.residual = math.Inf(1)
	r.isTimed = observe != nil
	o := arena.Put(r.Problem.Memory(), Outcome{Stop: r.iterate(ctx, observe)})
	answer := r.answer(ctx, o.Status)
	o.Factors = answer.factors
	o.Residual = r.certify(ctx, answer.iteration, answer.factors, r.Tol)
	o.HasStalled = r.isStale()
	if o.Residual <= r.Tol && o.Status != Canceled && o.Status != NotScalable {
		o.Stop = Stop{Status: Converged}
	}
	method.Conclude(ctx, o)
	r.explain(o)
	return *o
}

type run struct {
	*State
	Limits
	method Method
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
	factors   []*problem.Factor
}

func (s *snapshot) take(state *State, residual float64) {
	s.iteration, s.residual = state.Iterations, residual
	if s.factors == nil {
		s.factors = roomFor(state.Factors, state.Problem.Memory())
	}
	for side, f := range state.Factors {
		s.factors[side].Assign(f)
	}
}

func roomFor(factors []*problem.Factor, memory *arena.Arena) []*problem.Factor {
	room := arena.Slice[*problem.Factor](memory, len(factors))
	for side, f := range factors {
		room[side] = arena.New[problem.Factor](memory)
		room[side].Matrix = memory.Matrix(f.Rows, f.Cols)
		room[side].Exponents = memory.Floats(len(f.Exponents))
	}
	return room
}

func (r *run) iterate(ctx context.Context, observe func(*State)) Stop {
	for {
		// The start is no rival to an iterate: tiny input has a small residual without being scaled at all.
		if r.Iterations <= 1 || r.Running < r.best.residual || r.IsFixed {
			r.best.take(r.State, r.Running)
		}
		if observe != nil {
			observe(r.State)
		}
		status := r.judge(ctx)
		if status != Converged && ctx.Err() != nil { // a judgement that was cut short proves nothing
			return Stop{Status: Canceled, Cause: ctx.Err()}
		}
		if status != undecided {
			return Stop{Status: status}
		}
		stop := r.method.Step(ctx)
		if stop != nil {
			return *stop
		}
	}
}

// answer picks the iterate to return.
func (r *run) answer(ctx context.Context, status Status) snapshot {
	switch {
	case status == Converged:
		return snapshot{iteration: r.Iterations, factors: r.Factors}
	case r.trusted.residual < r.certify(ctx, r.best.iteration, r.best.factors, r.Tol):
		return r.trusted
	}
	return r.best
}

// explain completes the message.
func (r *run) explain(o *Outcome) {
	switch {
	case o.Status == PrecisionLimit && o.Residual <= stallLevel:
		o.Message = fmt.Sprintf("rounding stops the residual at %.2g: "+
			"float64 cannot resolve the sums more finely", o.Residual)
	case o.Status == PrecisionLimit:
		byDefault := fmt.Sprintf("the working copy reached %.2g, "+
			"but the factors are too ill-conditioned to reproduce it from the input", r.best.residual)
		cause := cmp.Or(o.Message, byDefault)
		o.Message = fmt.Sprintf("rounding stops the residual at %.2g%s: %s", o.Residual, o.Aside, cause)
	case o.Status == Canceled:
		o.Message = fmt.Sprintf("interrupted after %d iterations, at a residual of %.2g", r.Iterations, o.Residual)
	case o.Status == IterationLimit && r.Tol < 0:
		o.Message = fmt.Sprintf("the residual is %.2g after the %d iterations asked for", o.Residual, r.Iterations)
	case o.Status == IterationLimit && o.Message == "":
		o.Message = fmt.Sprintf("the residual is still %.2g after %d iterations and %d passes, above the tolerance %g",
			o.Residual, r.Iterations, r.Passes, r.Tol)
	}
}
