package main

import (
	"context"
	"flag"
	"fmt"
	"strings"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
)

var solveCommand = command{
	name: "solve", operand: "FILE", summary: "scale k matrices of shape m x n, or k tensors",
	details: `Finds L and R so that B_i = L A_i R' has sum B_i B_i' = I/m and sum B_i' B_i = I/n.
FILE holds a k x m x n array, as .npy, .npz or JSON. --out gets L, R and scaled,
and the witness U, V when no scaling exists. The input may be complex; ' is then the
conjugate transpose. With --precise, the factors are L + L_low and R + R_low.

A real k x n1 x ... x nd array holds k tensors, and gets factor_1 ... factor_d in
place of L and R.

Example:
  opscale solve stack.npy --out result.npz`,
	setup: func(flags *flag.FlagSet) action {
		s := newArraySolver(flags).withPrecise(flags)
		spectraFlag(flags, &s.options.Spectra)
		s.reading.Complex = true
		return s.action(solveJob)
	},
}

func solveJob(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	if len(data.Shape) > 3 {
		return solveTensor(ctx, data, options)
	}
	solve := solveReal
	if data.Imag != nil {
		solve = solveComplex
	}
	o, err := solve(ctx, data, options)
	if o.Status != scaling.Invalid {
		o.input = describeStack(data.Shape)
	}
	return o, err
}

func solveReal(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	matrices, err := data.Matrices()
	if err != nil {
		return outcome{}, err
	}
	r, err := scaling.Solve(ctx, matrices, options)
	if r.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := solveOutcome(r.Report, ofReal(r.L), ofReal(r.R), ofReal(r.LLow), ofReal(r.RLow), matio.Stack("scaled", r.Scaled))
	if w := r.Witness; w != nil {
		o.addWitness(stackWitness, ofReal(w.U), ofReal(w.V))
	} else if options.Spectra == nil {
		o.addFigures(r.Condition, r.LogCapacity())
	}
	return o, err
}

func solveComplex(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	matrices, err := data.ComplexMatrices()
	if err != nil {
		return outcome{}, err
	}
	r, err := scaling.SolveComplex(ctx, matrices, options)
	if r.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := solveOutcome(r.Report, ofComplex(r.L), ofComplex(r.R), ofComplex(r.LLow), ofComplex(r.RLow), matio.ComplexStack("scaled", r.Scaled))
	if w := r.Witness; w != nil {
		o.addWitness(stackWitness, ofComplex(w.U), ofComplex(w.V))
	} else {
		o.addFigures(r.Condition, r.LogCapacity())
	}
	return o, err
}

func solveOutcome(report scaling.Report, left, right, leftLow, rightLow matrix, scaled matio.Array) outcome {
	o := outcome{Report: report, arrays: []matio.Array{left.array("L"), right.array("R"), scaled}}
	o.addMatrix("L_low", leftLow)
	o.addMatrix("R_low", rightLow)
	return o
}

func (o *outcome) addFigures(condition func() (left, right float64), logCapacity float64) {
	left, right := condition()
	o.figures = figures{ConditionL: &left, ConditionR: &right, LogCapacity: finite(logCapacity)}
	o.addDetail("condition", fmt.Sprintf("%.2g for L, %.2g for R", left, right))
	o.addDetail("capacity", fmt.Sprintf("log-capacity %.8g", logCapacity))
}

const stackWitness = "V' A U = 0"

func (o *outcome) addWitness(equation string, u, v matrix) {
	o.arrays = append(o.arrays, u.array("U"), v.array("V"))
	text := equation + fmt.Sprintf(" for U of %d x %d and V of %d x %d", u.rows, u.cols, v.rows, v.cols)
	if u.cols*v.rows+v.cols*u.rows > u.rows*v.rows { // against prescribed spectra, a smaller block can be enough
		text += fmt.Sprintf(", and %d/%d + %d/%d > 1", u.cols, u.rows, v.cols, v.rows)
	}
	o.addDetail("witness", text)
}

func describeStack(shape []int) string {
	count := counted(shape[0], "matrix", "matrices")
	if len(shape) > 3 {
		count = counted(shape[0], "tensor", "tensors")
	}
	return count + " of " + joinLengths(shape[1:], " x ")
}

func joinLengths(shape []int, separator string) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", separator)
}
