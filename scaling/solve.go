package scaling

import (
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/stack"
)

// Solve scales the matrices. The error is nil exactly when the status is
// Converged; otherwise it is an [*Error], and the best iterate so far comes with it.
func Solve(ctx context.Context, matrices []dense.Matrix, options Options) (Result, error) {
	if options.Spectra != nil {
		return solveWithSpectra(ctx, matrices, options)
	}
	started := time.Now()
	if ctx.Err() != nil && options.Validate() == nil && !options.hasStart() {
		if result, ok := unstarted(matrices, options); ok {
			result.Elapsed = time.Since(started)
			return result, &Error{Status: Canceled, Message: "interrupted before the first iteration", Cause: ctx.Err()}
		}
	}
	it, err := newIteration(ctx, matrices, options, true)
	if err != nil {
		return Result{}, err
	}
	refiner := stack.NewRefiner(it.problem)
	report, factors, err := it.options.runAndRefine(ctx, it.method, refiner, started)
	result := Result{
		Report: report,
		L:      it.units.Restore(problem.Left, factors[problem.Left].Matrix),
		R:      it.units.Restore(problem.Right, factors[problem.Right].Matrix),
		Scaled: refiner.Unrefined(),
	}
	if options.Precise {
		result.takeRefined(refiner.Answer, it.units)
	}
	if report.Status == NotScalable {
		result.Witness = (*Witness)(it.problem.Witness().Bases())
	}
	return result, err
}

// unstarted returns the input itself as the best iterate, without the memory of a run.
// It reports false for input that is refused, or whose Gram sums are out of range.
func unstarted(matrices []dense.Matrix, options Options) (Result, bool) {
	peaks, err := peaksOf(matrices, options.MaxDim)
	if err != nil {
		return Result{}, false
	}
	result := Result{Report: Report{Status: Canceled, Method: options.Method, Omega: 1}, L: dense.Identity(peaks.Rows), R: dense.Identity(peaks.Cols)}
	for _, a := range matrices {
		result.Scaled = append(result.Scaled, a.Clone())
	}
	if options.Precise {
		result.takeRefined(stack.Answer{}, nil)
	}
	result.Residual, err = gradNorm(matrices, options.field)
	return result, err == nil
}
