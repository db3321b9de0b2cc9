// Package kronecker fits the matrix normal distribution by maximum likelihood.
// For m x n samples X_1..X_k with mean M, and Z_i = X_i − M, it finds the row
// covariance U and the column covariance V with
//
//	U = (1/kn)·Σ Z_i·V⁻¹·Z_iᵀ    and    V = (1/km)·Σ Z_iᵀ·U⁻¹·Z_i.
//
// The covariance of entries (a, b) and (c, d) is then U[a,c]·V[b,d]. Solving the two
// equations in turn is the flip-flop algorithm, which is operator scaling of the Z_i.
package kronecker

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/stack"
	"github.com/opscale/opscale/scaling/internal/units"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// Options control a fit. The zero value estimates the mean.
type Options struct {
	// Options control the solver.
	scaling.Options
	// ZeroMean takes M = 0.
	ZeroMean bool
}

// Result is a fit, or the best one found. Its residual is the larger relative
// error of the two equations around Mean, in the coordinates in which U and V are
// identities. If rounding their entries adds more than the tolerance, a warning says how much.
type Result struct {
	scaling.Report
	Mean dense.Matrix
	// RowCov is U. ColCov is V, scaled to trace n, since only the product is determined.
	RowCov, ColCov dense.Matrix
	// LogLikelihood is that of all k samples, with the constant −(kmn/2)·log 2π.
	// It is +Inf when the status is NotScalable: the likelihood is unbounded.
	LogLikelihood float64
	// Witness proves a status of NotScalable for the X_i − X_1, which span the same space
	// as the Z_i, or under ZeroMean for the X_i. It may be nil if there are simply too few samples.
	Witness *scaling.Witness
}

// Estimate fits the samples. Errors are those of [scaling.Solve].
func Estimate(ctx context.Context, samples []dense.Matrix, options Options) (Result, error) {
	return estimate(ctx, embed.Real, samples, options)
}

// estimate takes the samples, and gives the results, in the real form of their field.
func estimate(ctx context.Context, field embed.Field, samples []dense.Matrix, options Options) (result Result, err error) {
	started := time.Now()
	if err := options.Validate(); err != nil {
		return result, err
	}
	peaks, err := inspect.Stack(samples, options.MaxDim)
	if err != nil {
		return result, ending.Refused(err)
	}
	k, m, n := len(samples), peaks.Rows, peaks.Cols
	c := centered{mean: dense.New(m, n), deviations: samples}
	if !options.ZeroMean {
		c = center(samples)
	}
	count := sampleCount{m: m / field.Parts(), n: n / field.Parts(), free: len(c.deviations), spent: k - len(c.deviations)}
	if count.free == 0 {
		result = Result{Mean: c.mean, LogLikelihood: math.Inf(1)}
		err = ending.Impossible(&result.Report, options.Method, count.shortage())
		return result, err
	}
	if !options.ZeroMean {
		if peaks, err = inspect.Stack(c.deviations, options.MaxDim); err != nil {
			return result, errDifferences()
		}
	}

	w, balanced := linalg.NewWorkspace(options.Threads), units.BalanceOver(ctx, field, peaks)
	pose := stack.New
	if options.Method == scaling.Auto {
		pose = stack.NewCompressed
	}
	solved := pose(c.deviations, balanced, w)
	p := &likelihood{Problem: solved}
	if c.differences != nil {
		solved.Search, p.shift = witness.NewSearch(field, c.differences, w), stack.New([]dense.Matrix{c.shift}, balanced, w)
	}
	if result.Report, err = p.maximise(ctx, options); ending.IsInvalid(err) {
		return Result{}, err
	}
	factors := []dense.Matrix{balanced.Restore(problem.Left, p.factors[problem.Left].Matrix), balanced.Restore(problem.Right, p.factors[problem.Right].Matrix)}
	covariances, logLikelihood, err := p.covariances(&result.Report, err, field, factors, k, options)
	result.Mean, result.RowCov, result.ColCov, result.LogLikelihood = c.mean, covariances[0], covariances[1], logLikelihood
	err = result.explain(err, field, solved.Witness(), count, options)
	result.Elapsed = time.Since(started)
	return result, err
}

// explain restates a verdict in terms of samples.
func (r *Result) explain(err error, field embed.Field, block witness.Block, count sampleCount, options Options) error {
	if r.Status == scaling.NotScalable {
		r.Witness = (*scaling.Witness)(block.Bases())
	}
	switch {
	case r.Status == scaling.Canceled:
		return err
	case !count.canSuffice(count.free):
		err = ending.Impossible(&r.Report, options.Method, count.shortage())
	case r.Status == scaling.NotScalable:
		err = ending.Impossible(&r.Report, options.Method, describe(field, block, options.ZeroMean))
	case count.excess(count.free) >= 0 && gcd(count.m, count.n) > 1:
		r.Warnings = append(r.Warnings, fmt.Sprintf("with so few samples the maximum may not be unique; %d make it so", count.enough()))
	}
	if r.Status == scaling.NotScalable {
		r.LogLikelihood = math.Inf(1)
	}
	return err
}

func errDifferences() error {
	return ending.Invalid("the differences between samples are outside the range of float64")
}
