package main

import (
	"context"
	"flag"
	"fmt"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/tyler"
)

var tylerCommand = command{
	name: "tyler", operand: "FILE", summary: "robust shape of a table's rows (Tyler's M-estimator)",
	details: `Estimates a covariance matrix, up to a scalar, from the directions of the samples
alone, so that heavy tails and outliers do not sway it. FILE is a table with a sample
a row. --out gets shape, center, weights and distances; a .csv file gets the shape.
The samples may be complex.

Example:
  opscale tyler data.csv --center joint --out shape.csv`,
	memory: memory.Footprint{Number: 22, Row: 170, Factor: 130, ComplexRatio: 7},
	setup: func(flags *flag.FlagSet) task {
		s := newSampleSolver(flags)
		t := &tylerJob{}
		centers := choices[tyler.Centering]{{"mean", tyler.Mean}, {"none", tyler.None}, {"joint", tyler.Joint}}
		choiceFlag(flags, &t.Center, "center", centers,
			"the mean (default), the origin, or a robust centre that is estimated with the shape")
		norms := choices[tyler.Normalization]{{"trace", tyler.Trace}, {"det", tyler.Determinant}}
		choiceFlag(flags, &t.Normalize, "normalize", norms, "trace n (default), or determinant 1")
		numberFlag(flags, &t.Shrink, "shrink", interval{0, 1, "from 0 to 1"},
			"shrink toward the identity by `RHO` (default 0); any RHO above 0 also serves fewer rows than columns")
		return s.task(s.read, t.solve)
	},
}

type tylerJob tyler.Options

// tylerResult is a real or a complex estimate.
type tylerResult struct {
	scaling.Report
	shape              matrix
	center             matio.Array
	weights, distances []float64
	fault              *scaling.Fault
}

func estimateShape(ctx context.Context, data matio.Data, options tyler.Options) (tylerResult, error) {
	if data.Imag != nil {
		x, err := data.ComplexMatrix()
		if err != nil {
			return tylerResult{}, err
		}
		r, err := tyler.EstimateComplex(ctx, x, options)
		center := matio.ComplexVector("center", r.Center)
		return tylerResult{r.Report, ofComplex(r.Shape), center, r.Weights, r.Distances, r.Fault}, err
	}
	x, err := data.Matrix()
	if err != nil {
		return tylerResult{}, err
	}
	r, err := tyler.Estimate(ctx, x, options)
	center := matio.Vector("center", r.Center)
	return tylerResult{r.Report, ofReal(r.Shape), center, r.Weights, r.Distances, r.Fault}, err
}

func (t *tylerJob) solve(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	t.Options = options
	r, err := estimateShape(ctx, data, tyler.Options(*t))
	if r.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := outcome{Report: r.Report, input: describeTable(data.Shape)}
	o.sheet = sheet{matrix: r.shape, names: data.Names}.withLabels("", data.Labels[1], data.Labels[1])
	o.addDetail("center", t.describeCenter())
	o.addDetail("shape", t.describeShape(data.Shape[1]))
	if r.weights != nil {
		o.addArrays(r.shape.array("shape"), r.center)
		o.addArrays(matio.Vector("weights", r.weights), matio.Vector("distances", r.distances))
	}
	if r.fault != nil {
		o.addFault(r.fault)
		return o, fmt.Errorf("%w; --shrink 0.1 gives a regularized estimate", withFlags(err))
	}
	if r.weights != nil {
		o.addDetail("outlying", describeOutliers(r.distances, data.Labels[0]))
	}
	return o, err
}

func (t *tylerJob) describeCenter() string {
	switch t.Center {
	case tyler.None:
		return "none (the origin)"
	case tyler.Joint:
		return "joint with the shape (Hettmansperger-Randles)"
	}
	return "the mean"
}

func (t *tylerJob) describeShape(n int) string {
	text := fmt.Sprintf("normalized to trace %d", n)
	if t.Normalize == tyler.Determinant {
		text = "normalized to determinant 1"
	}
	if t.Shrink > 0 {
		text += fmt.Sprintf(", shrunk toward the identity by %g", t.Shrink)
	}
	return text
}
