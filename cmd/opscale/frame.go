package main

import (
	"context"
	"flag"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
)

var frameCommand = command{
	name: "frame", operand: "FILE", summary: "put vectors in radial isotropic position (Forster transform)",
	details: `Finds P and alpha so that the vectors y_i = alpha_i P x_i have outer products that
sum to I, and each the squared length n/k. FILE is a table with a vector a row.
--out gets P, alpha and vectors; a .csv file gets the vectors. The input may be
complex. With --precise, the factor is P + P_low.

Example:
  opscale frame vectors.csv --out frame.npz`,
	setup: func(flags *flag.FlagSet) action { return newSampleSolver(flags).withPrecise(flags).action(frameJob) },
}

func frameJob(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	if data.Imag != nil {
		x, err := data.ComplexMatrix()
		if err != nil {
			return outcome{}, err
		}
		r, err := frame.SolveComplex(ctx, x, options)
		return frameOutcome(data, r.Report, ofComplex(r.P), ofComplex(r.PLow), ofComplex(r.Vectors), r.Alpha, r.Fault), err
	}
	x, err := data.Matrix()
	if err != nil {
		return outcome{}, err
	}
	r, err := frame.Solve(ctx, x, options)
	return frameOutcome(data, r.Report, ofReal(r.P), ofReal(r.PLow), ofReal(r.Vectors), r.Alpha, r.Fault), err
}

func frameOutcome(data matio.Data, report scaling.Report, p, pLow, vectors matrix, alpha []float64, fault *scaling.Fault) outcome {
	o := outcome{Report: report, input: describeTable(data.Shape[0], data.Shape[1])}
	o.sheet = vectors.sheet.withLabels(data.LabelName, data.Labels[0], data.Labels[1])
	if alpha != nil {
		o.arrays = []matio.Array{p.array("P"), matio.Vector("alpha", alpha), vectors.array("vectors")}
		o.addMatrix("P_low", pLow)
	}
	if fault != nil {
		o.addFault(fault)
	}
	return o
}
