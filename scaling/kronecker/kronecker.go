// Package kronecker fits the matrix normal distribution by maximum likelihood.
// For m x n samples X_1..X_k with mean M, and Z_i = X_i − M, it finds the row
// covariance U and the column covariance V with
//
//	U = (1/kn)·Σ Z_i·V⁻¹·Z_iᵀ    and    V = (1/km)·Σ Z_iᵀ·U⁻¹·Z_i.
//
// The covariance of entries (a, b) and (c, d) is then U[a,c]·V[d,b]. Solving the two
// equations in turn is the flip-flop algorithm, which is operator scaling of the Z_i.
package kronecker

import (
	"cmp"
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/ending"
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
	// as the Z_i but are exactly zero wherever two samples agree. Under ZeroMean it is for the X_i.
	// It may be nil if there are simply too few samples.
	Witness *scaling.Witness
}

// Estimate fits the samples. Errors are those of [scaling.Solve].
func Estimate(ctx context.Context, samples []dense.Matrix, options Options) (Result, error) {
	return once().Estimate(ctx, samples, options)
}

// Estimate is [Estimate] in the memory of w.
func (w *Workspace) Estimate(ctx context.Context, samples []dense.Matrix, options Options) (Result, error) {
	started := time.Now()
	for i := range samples {
		w.home.Spare(samples[i].Data)
	}
	products := w.home.Begin(options.Threads)
	input, err := array.OfMatricesOnThreads(samples, options.MaxDim, products)
	err = options.refusal(err)
	if err != nil {
		return Result{}, err
	}
	f, err := w.estimate(ctx, input, options, products, started)
	if ending.IsInvalid(err) {
		return Result{}, err
	}
	result := Result{Report: f.Report, LogLikelihood: f.logLikelihood, Witness: f.witness}
	result.Mean = dense.FromSlice(input.Shape()[0], input.Shape()[1], f.mean.Data)
	if f.covariances != nil {
		result.RowCov, result.ColCov = f.covariances[0], f.covariances[1]
	}
	return result, err
}

// refusal returns the error for bad options, or else for the fault in the samples, if there is one.
func (o Options) refusal(fault error) error {
	if fault != nil {
		fault = ending.Refused(fault)
	}
	return cmp.Or(o.Validate(), fault)
}
