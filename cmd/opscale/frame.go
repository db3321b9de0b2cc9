package main

import (
	"context"
	"flag"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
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
	memory: memory.Footprint{Number: 66, Row: 180, Factor: 160, ComplexRatio: 5},
	setup: func(flags *flag.FlagSet) task {
		s := newSampleSolver(flags)
		s.declarePrecise(flags)
		return s.task(s.read, solveFrame)
	},
}

// frameResult is a real or a complex result.
type frameResult struct {
	scaling.Report
	p, pLow, vectors matrix
	alpha            []float64
	fault            *scaling.Fault
}

func findFrame(ctx context.Context, data matio.Data, options scaling.Options) (frameResult, error) {
	if data.Imag != nil {
		x, err := data.ComplexMatrix()
		if err != nil {
			return frameResult{}, err
		}
		r, err := frame.SolveComplex(ctx, x, options)
		return frameResult{r.Report, ofComplex(r.P), ofComplex(r.PLow), ofComplex(r.Vectors), r.Alpha, r.Fault}, err
	}
	x, err := data.Matrix()
	if err != nil {
		return frameResult{}, err
	}
	r, err := frame.Solve(ctx, x, options)
	return frameResult{r.Report, ofReal(r.P), ofReal(r.PLow), ofReal(r.Vectors), r.Alpha, r.Fault}, err
}

func solveFrame(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	r, err := findFrame(ctx, data, options)
	if r.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := outcome{Report: r.Report, input: describeTable(data.Shape)}
	o.sheet = sheet{matrix: r.vectors}.withLabelsOf(data)
	if r.alpha != nil {
		o.addArrays(r.p.array("P"), matio.Vector("alpha", r.alpha), r.vectors.array("vectors"))
		o.addMatrix("P_low", r.pLow)
	}
	o.addFault(r.fault)
	return o, err
}
