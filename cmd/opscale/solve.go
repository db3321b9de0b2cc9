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
FILE holds a k x m x n array, as .npy, .npz or JSON. --out gets L, R and scaled.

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
	return outcome{
		Report: result.Report,
		input:  describeStack(matrices),
		arrays: []matio.Array{matio.Matrix("L", result.L), matio.Matrix("R", result.R), matio.Stack("scaled", result.Scaled)},
	}, err
}

func describeStack(matrices []dense.Matrix) string {
	return fmt.Sprintf("%s of %d x %d", counted(len(matrices), "matrix", "matrices"), matrices[0].Rows, matrices[0].Cols)
}
