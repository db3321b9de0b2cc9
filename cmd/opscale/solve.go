package main

import (
	"context"
	"flag"
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
)

var solveCommand = command{
	name: "solve", operand: "FILE", summary: "scale k matrices of shape m x n",
	details: `Finds L and R so that B_i = L A_i R' has sum B_i B_i' = I/m and sum B_i' B_i = I/n.
FILE holds a k x m x n array, as .npy, .npz or JSON. --out gets L, R and scaled,
and the witness U, V when no scaling exists.

Example:
  opscale solve stack.npy --out result.npz`,
	setup: func(flags *flag.FlagSet) action { return newSolver(flags).action(solveJob) },
}

func solveJob(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	matrices, err := data.Matrices()
	if err != nil {
		return outcome{}, err
	}
	result, err := scaling.Solve(ctx, matrices, options)
	if result.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := outcome{
		Report: result.Report,
		input:  describeStack(matrices),
		arrays: []matio.Array{matio.Matrix("L", result.L), matio.Matrix("R", result.R), matio.Stack("scaled", result.Scaled)},
	}
	if result.Witness != nil {
		o.addWitness(result.Witness)
		return o, err
	}
	left, right := result.Condition()
	logCapacity := result.LogCapacity()
	o.figures = figures{ConditionL: &left, ConditionR: &right, LogCapacity: finite(logCapacity)}
	o.addDetail("condition", fmt.Sprintf("%.2g for L, %.2g for R", left, right))
	o.addDetail("capacity", fmt.Sprintf("log-capacity %.8g", logCapacity))
	return o, err
}

func (o *outcome) addWitness(w *scaling.Witness) {
	o.arrays = append(o.arrays, matio.Matrix("U", w.U), matio.Matrix("V", w.V))
	o.addDetail("witness", fmt.Sprintf("V' A U = 0 for U of %d x %d and V of %d x %d, and %[2]d/%[1]d + %[4]d/%[3]d > 1", w.U.Rows, w.U.Cols, w.V.Rows, w.V.Cols))
}

func describeStack(matrices []dense.Matrix) string {
	return fmt.Sprintf("%s of %d x %d", counted(len(matrices), "matrix", "matrices"), matrices[0].Rows, matrices[0].Cols)
}
