package kronecker

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
)

// fit is an estimate for samples of any shape and field. Its matrices are real forms.
type fit struct {
	scaling.Report
	mean          array.Table
	covariances   []dense.Matrix // nil if the only sample is spent on the mean
	logLikelihood float64
	witness       *scaling.Witness
	axes          [2]int
}

// estimate is the one way of Estimate, EstimateComplex and EstimateTensor.
func (w *Workspace) estimate(
	ctx context.Context, samples array.Input, options Options, products *linalg.Workspace, started time.Time,
) (f fit, err error) {
	memory := arena.Of(products)
	var c centered
	if options.ZeroMean {
		c = aroundZero(samples, memory)
	} else {
		c, err = aroundTheMean(samples, memory)
	}
	if err != nil {
		return f, err
	}
	count := newSampleCount(samples, c.deviations.Len())
	f = fit{mean: c.mean, logLikelihood: math.Inf(1)}
	if count.free == 0 {
		err = ending.Impossible(&f.Report, options.Method, count.shortage())
		return f, err
	}

	p := newLikelihood(ctx, c, samples.Len(), options, products)
	goal := array.Goal{Method: int(options.Method), Tol: cmp.Or(options.Tol, scaling.DefaultTol)}
	if w.Warm {
		p.attempt.Resume(p.array, &w.last, goal)
	}
	f.Report, err = p.maximise(ctx, options)
	if f.Status != scaling.Canceled && !p.attempt.Stands(p.array, p.factors) {
		wasted := f.Passes
		p = newLikelihood(ctx, c, samples.Len(), options, products)
		f.Report, err = p.maximise(ctx, options)
		f.Passes += wasted
	}
	if ending.IsInvalid(err) {
		return fit{}, err
	}
	if !w.isSingleUse {
		w.last.Keep(p.array, p.factors, goal, p.attempt.Trial)
	}

	shape := samples.Shape()
	f.Warnings = append(f.Warnings, indices.Labels(options.Labels).Warnings(shape[0], shape[1])...)
	err = f.takeCovariances(p, err, options)
	if f.Status == scaling.NotScalable {
		f.witness = (*scaling.Witness)(p.array.Proof.Bases())
		f.axes = p.array.Proof.Axes
	}
	if len(shape) == 2 {
		err = f.explain(err, p.array.Proof, count, options)
	}
	if f.Status == scaling.NotScalable {
		f.logLikelihood = math.Inf(1)
	}
	f.Elapsed = time.Since(started)
	return f, err
}

// explain restates a verdict on matrices in terms of samples.
func (f *fit) explain(err error, proof array.Proof, count sampleCount, options Options) error {
	switch {
	case f.Status == scaling.Canceled:
	case !count.canSuffice(count.free):
		return ending.Impossible(&f.Report, options.Method, count.shortage())
	case f.Status == scaling.NotScalable:
		return ending.Impossible(&f.Report, options.Method, describe(count.field, proof.Block, options.ZeroMean))
	case count.excess(count.free) >= 0 && gcd(count.m, count.n) > 1:
		warning := fmt.Sprintf("with so few samples the maximum may not be unique; %d make it so", count.enough())
		f.Warnings = append(f.Warnings, warning)
	}
	return err
}
