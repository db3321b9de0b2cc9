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
--out gets P, alpha and vectors; a .csv file gets the vectors.

Example:
  opscale frame vectors.csv --out frame.npz`,
	setup: func(flags *flag.FlagSet) action { return newSampleSolver(flags).action(frameJob) },
}

func frameJob(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	x, err := data.Matrix()
	if err != nil {
		return outcome{}, err
	}
	result, err := frame.Solve(ctx, x, options)
	o := outcome{Report: result.Report, input: describeTable(x.Rows, x.Cols), sheet: sheet{values: result.Vectors}.withLabels(data.LabelName, data.Labels[0], data.Labels[1])}
	if result.Alpha != nil {
		o.arrays = []matio.Array{matio.Matrix("P", result.P), matio.Vector("alpha", result.Alpha), matio.Matrix("vectors", result.Vectors)}
	}
	if result.Fault != nil {
		o.addFault(result.Fault)
	}
	return o, err
}
