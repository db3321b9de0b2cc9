package kronecker

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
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
func estimate(ctx context.Context, samples array.Input, options Options, started time.Time) (f fit, err error) {
	c := aroundZero(samples)
	if !options.ZeroMean {
		c, err = aroundTheMean(samples)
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

	w := linalg.NewWorkspace(options.Threads)
	u := units.Choose(ctx, samples.Field, c.deviations.Peaks, w)
	posed := array.Options{Units: u, Exact: c.differences, MayCompress: options.Method == scaling.Auto}
	scaled := array.New(ctx, c.deviations, posed, w)
	p := &likelihood{Problem: scaled, field: samples.Field, samples: samples.Len()}
	if c.shift != nil {
		shift := c.deviations
		shift.Samples = c.shift
		p.shift = array.NewProduct(ctx, shift, u, w)
	}
	f.Report, err = p.maximise(ctx, options)
	if ending.IsInvalid(err) {
		return fit{}, err
	}

	var factors []dense.Matrix
	for side, factor := range p.factors {
		factors = append(factors, u.Restore(problem.Side(side), factor.Matrix))
	}
	err = f.takeCovariances(p, factors, err, options)
	if f.Status == scaling.NotScalable {
		f.witness = (*scaling.Witness)(scaled.Proof.Bases())
		f.axes = scaled.Proof.Axes
	}
	if len(factors) == 2 {
		err = f.explain(err, scaled.Proof, count, options)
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
