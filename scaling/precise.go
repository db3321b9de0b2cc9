package scaling

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// runAndRefine is run, followed under Precise by rounds of refinement, if the task has a refiner.
// Without Precise, it tries them after a precision limit, since nothing else tells whether they would
// lift it, and changes only the message.
func (o Options) runAndRefine(
	ctx context.Context, method loop.Method, task loop.Task, started time.Time,
) (Report, []*problem.Factor, error) {
	const resolution = 4 * precise.Epsilon // of the Gram sums, which stay in float64
	report, end := o.run(ctx, method, started)
	err := errorOf(&end.Stop)
	if task.Trial != nil {
		task.Trial.IsClean = err == nil && end.Warnings == nil && !end.IsFlat
	}
	clock := started.Add(method.State().Measuring)
	isFinal := task.Refiner == nil || report.Status == NotScalable || report.Status == Canceled
	couldBeRefined := report.Status == PrecisionLimit && o.Tol > 0 && report.Residual > resolution
	switch {
	case isFinal:
	case o.Precise:
		r := refinement{Report: report, options: o, refiner: task.Refiner, clock: clock}
		err = r.run(ctx, end.Factors, err)
		report = r.Report
	case couldBeRefined:
		r := refinement{Report: report, options: o, refiner: task.Refiner, clock: clock}
		report.Status, err = r.advise(ctx, end.Factors, err)
	}
	report.Elapsed = time.Since(started)
	return report, end.Factors, err
}

// advise returns the end of a run that met the precision limit, with Precise as a remedy if that lifts it.
func (r *refinement) advise(ctx context.Context, factors []*problem.Factor, limit error) (Status, error) {
	r.options.Precise = true
	r.options.History = false
	r.options.Progress = nil
	refined := r.run(ctx, factors, limit)
	switch {
	case refined == nil:
		lifted := &Error{Status: PrecisionLimit, Message: limit.Error(), Cause: errors.Unwrap(limit)}
		return PrecisionLimit, lifted.advised(Remedy{Option: "Precise", Effect: "reaches the tolerance"})
	case r.Status == Canceled:
		return Canceled, &Error{Status: Canceled, Message: "interrupted; " + limit.Error(), Cause: ctx.Err()}
	}
	return PrecisionLimit, limit
}

// refinement gets past the floor that rounding L and R sets. Their product with the input, formed in
// twice the working precision, is well conditioned. Each round scales that, and multiplies the factors.
type refinement struct {
	Report    // of all rounds so far, with the residual of the refiner's answer
	options   Options
	refiner   loop.Refiner
	allowance float64   // the share of the residual that stands for its own error
	clock     time.Time // the start, moved on by the time spent on true residuals
}

// run goes on from the first round's factors and error, for as long as each round halves the residual.
func (r *refinement) run(ctx context.Context, factors []*problem.Factor, first error) error {
	unrefined := r.Residual
	r.Residual = math.Inf(1)
	r.offer(ctx, factors)
	if isKept := r.Residual <= math.MaxFloat64; !isKept {
		r.Residual = unrefined
	}
	start, last := r.Residual, first
	before := math.Inf(1)
	for r.Residual > r.options.Tol && r.Residual < before/2 && !r.isSpent() && ctx.Err() == nil {
		before = r.Residual
		last = r.round(ctx)
	}
	end := r.verdict(ctx, first, last, r.Residual < start/2)
	if end == nil {
		r.Status = Converged
		return nil
	}
	r.Status = end.Status
	return end
}

func (r *refinement) isSpent() bool {
	limits := r.options.limits()
	return r.Iterations >= limits.MaxIterations || r.Passes >= limits.MaxPasses
}

// offer keeps the answer that these steps lead to, if it is better. A trial that ctx may have cut short does not count.
func (r *refinement) offer(ctx context.Context, steps []*problem.Factor) {
	if ctx.Err() != nil {
		return
	}
	residual, allowance := r.refiner.Try(steps)
	if ctx.Err() != nil {
		return
	}
	residual += allowance
	if math.IsNaN(residual) || math.IsInf(residual, 0) {
		residual = math.MaxFloat64
	}
	if residual < r.Residual {
		r.Residual, r.allowance = residual, allowance
		r.refiner.Keep()
	}
}

// round solves the rounded product. That is not the input, so its verdict proves nothing.
func (r *refinement) round(ctx context.Context) error {
	o := r.options
	o.L0, o.R0, o.Progress = dense.Matrix{}, dense.Matrix{}, r.observe
	o.spentIterations, o.spentPasses = r.Iterations, r.Passes
	if o.Tol > 0 {
		o.Tol /= 2 // room for the allowance, and for the rounding of the product
	}
	method, err := o.start(loop.Task{Problem: r.refiner.Pose()})
	if err != nil {
		return err
	}
	report, end := o.run(ctx, method, r.clock)
	r.clock = r.clock.Add(method.State().Measuring)
	r.Iterations, r.Passes, r.Omega = r.Iterations+report.Iterations, r.Passes+report.Passes, report.Omega
	for _, warning := range report.Warnings {
		if !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
	r.offer(ctx, end.Factors)
	return errorOf(&end.Stop)
}

// observe numbers a round's samples after those before it. Its start is not a new iterate.
func (r *refinement) observe(s Sample) {
	if s.Iteration == 0 {
		return
	}
	s.Iteration, s.Passes = s.Iteration+r.Iterations, s.Passes+r.Passes
	if r.options.History {
		s.Residual = min(s.Residual+r.allowance, math.MaxFloat64)
		r.History = append(r.History, s)
	}
	if r.options.Progress != nil {
		r.options.Progress(s)
	}
}

// verdict explains the end, given the errors of the first round and the last. It is nil within the tolerance.
func (r *refinement) verdict(ctx context.Context, first, last error, hasGained bool) *Error {
	const gramLevel = 1e-12 // a round can stop below this only by the rounding of its Gram sums
	var stop *Error
	cause := "the factors are too ill-conditioned even for twice the working precision"
	switch {
	case r.Residual <= r.options.Tol:
		return nil
	case ctx.Err() != nil:
		message := fmt.Sprintf("interrupted after %d iterations, at a residual of %.2g", r.Iterations, r.Residual)
		return &Error{Status: Canceled, Cause: ctx.Err(), Message: message}
	case r.isSpent():
		message := fmt.Sprintf("the residual is still %.2g after %d iterations and %d passes",
			r.Residual, r.Iterations, r.Passes)
		return &Error{Status: IterationLimit, Message: message}
	case !hasGained && errors.As(first, &stop):
		return stop
	case errors.Is(last, ErrBreakdown):
		message := "in a round of refinement: " + last.Error()
		return &Error{Status: Breakdown, Cause: errors.Unwrap(last), Message: message}
	case r.Residual <= gramLevel && r.allowance < r.Residual/2:
		cause = "float64 cannot resolve the Gram sums more finely"
	}
	message := fmt.Sprintf("rounding stops the residual at %.2g: %s", r.Residual, cause)
	return &Error{Status: PrecisionLimit, Message: message}
}
