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
	"github.com/opscale/opscale/scaling/internal/operator"
	"github.com/opscale/opscale/scaling/internal/special"
)

// Options control a fit. The zero value estimates the mean.
type Options struct {
	// Options control the solver.
	scaling.Options
	// ZeroMean takes M = 0.
	ZeroMean bool
}

// Result is a fit, or the best one found. Its residual is the larger relative
// error of the two equations, in the coordinates in which U and V are identities.
// If rounding their entries adds more than the tolerance, a warning says how much.
type Result struct {
	scaling.Report
	Mean dense.Matrix
	// RowCov is U. ColCov is V, scaled to trace n, since only the product is determined.
	RowCov, ColCov dense.Matrix
	// LogLikelihood is that of all k samples, with the constant −(kmn/2)·log 2π.
	// It is +Inf when the status is NotScalable: the likelihood is unbounded.
	LogLikelihood float64
	// Witness proves a status of NotScalable for the Z_i. It may be nil if there
	// are simply too few samples.
	Witness *scaling.Witness
}

// problem is operator scaling, judged by the likelihood equations.
type problem struct{ *operator.Matrices }

func (p problem) Residual(grams [2]dense.Matrix) float64 { return p.RelativeResidual(grams) }

func (p problem) Noise(factors [2]*operator.Factor) float64 {
	return p.Matrices.Noise(factors) * math.Sqrt(float64(max(factors[operator.Left].Rows, factors[operator.Right].Rows)))
}

// Estimate fits the samples. Errors are those of [scaling.Solve].
func Estimate(ctx context.Context, samples []dense.Matrix, options Options) (result Result, err error) {
	started := time.Now()
	if err := options.Validate(); err != nil {
		return result, err
	}
	peaks, err := operator.Inspect(samples, options.MaxDim)
	if err != nil {
		return result, special.Refused(err)
	}
	k, m, n := len(samples), peaks.Rows, peaks.Cols
	mean, deviations := dense.New(m, n), samples
	if !options.ZeroMean {
		mean, deviations = contrasts(samples)
	}
	count := sampleCount{m: m, n: n, free: len(deviations), spent: k - len(deviations)}
	if count.free == 0 {
		result = Result{Mean: mean, LogLikelihood: math.Inf(1)}
		err = special.Impossible(&result.Report, options.Method, count.shortage())
		return result, err
	}
	if !options.ZeroMean {
		if peaks, err = operator.Inspect(deviations, options.MaxDim); err != nil {
			return result, special.Invalid("the differences between samples are outside the range of float64")
		}
	}

	w, units := linalg.NewWorkspace(options.Threads), operator.Balance(ctx, peaks)
	p := problem{operator.NewMatrices(deviations, units, w)}
	report, factors, err := scaling.Drive(ctx, p, options.Options)
	if special.IsInvalid(err) {
		return result, err
	}
	result = Result{Report: report, Mean: mean}
	rows := special.NewScatter(units.Restore(operator.Left, factors[operator.Left].Matrix), w)
	cols := special.NewScatter(units.Restore(operator.Right, factors[operator.Right].Matrix), w)
	loss := result.setCovariances(rows, cols, p.Evaluated(), k)
	err = special.InRange(&result.Report, err, result.RowCov.Data, result.ColCov.Data)
	err = special.AsStored(&result.Report, err, loss, options.Options)
	err = result.explain(err, p.Witness(), count, options)
	result.Elapsed = time.Since(started)
	return result, err
}

// setCovariances uses Σ Z·Y·Zᵀ = X⁻¹/m: with V = Y⁻¹/c², that makes U = c²·X⁻¹/kmn.
func (r *Result) setCovariances(rows, cols special.Scatter, scaled []dense.Matrix, k int) (loss float64) {
	entries, c := float64(k)*float64(r.Mean.Rows)*float64(r.Mean.Cols), cols.TraceUnit()
	var rowsLost, colsLost float64
	r.RowCov, rowsLost = rows.Over(math.Sqrt(entries) / c)
	r.ColCov, colsLost = cols.Over(c)

	var mass float64 // Σ tr(U⁻¹·Z·V⁻¹·Zᵀ)/kmn, which is 1 at the maximum
	for _, z := range scaled {
		mass += linalg.Dot(z, z)
	}
	meanLogDets := 2*(rows.LogDetUnit()+cols.LogDetUnit()) - math.Log(entries)
	r.LogLikelihood = -entries / 2 * (math.Log(2*math.Pi) + meanLogDets + mass)
	return max(rowsLost, colsLost)
}

// contrasts returns the mean and k − 1 matrices with the same Gram sums as the k
// centred samples (Helmert's contrasts). Centring would leave a k-th matrix of pure
// rounding error, which could hide that there are too few samples.
func contrasts(samples []dense.Matrix) (mean dense.Matrix, deviations []dense.Matrix) {
	// Working from the first sample keeps a large common offset out of every sum.
	origin := samples[0]
	mean = dense.New(origin.Rows, origin.Cols)
	size := len(mean.Data)
	deviations, data := make([]dense.Matrix, len(samples)-1), make([]float64, (len(samples)-1)*size)
	for i, x := range samples[1:] {
		z, seen := dense.FromSlice(mean.Rows, mean.Cols, data[i*size:][:size]), float64(i+1)
		z.CopyFrom(x)
		linalg.AddScaled(z, -1, origin)
		linalg.AddScaled(z, -1, mean)
		linalg.AddScaled(mean, 1/(seen+1), z)
		linalg.Scale(z, math.Sqrt(seen/(seen+1)))
		deviations[i] = z
	}
	linalg.AddScaled(mean, 1, origin)
	return mean, deviations
}

// explain restates a verdict in terms of samples.
func (r *Result) explain(err error, block operator.Block, count sampleCount, options Options) error {
	if r.Status == scaling.NotScalable {
		r.Witness = &scaling.Witness{U: block[operator.Right].Transposed(), V: block[operator.Left].Transposed()}
	}
	switch {
	case r.Status == scaling.Canceled:
		return err
	case !count.canSuffice(count.free):
		err = special.Impossible(&r.Report, options.Method, count.shortage())
	case r.Status == scaling.NotScalable:
		err = special.Impossible(&r.Report, options.Method, describe(block, options.ZeroMean))
	case count.excess(count.free) >= 0 && gcd(count.m, count.n) > 1:
		r.Warnings = append(r.Warnings, fmt.Sprintf("with so few samples the maximum may not be unique; %d make it so", count.enough()))
	}
	if r.Status == scaling.NotScalable {
		r.LogLikelihood = math.Inf(1)
	}
	return err
}
