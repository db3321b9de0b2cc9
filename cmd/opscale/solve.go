package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"strings"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
	"github.com/opscale/opscale/dense"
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
	memory: memory.Footprint{Number: 52, Tensor: 80, Row: 130, Factor: 180, IsStack: true, ComplexRatio: 4},
	setup: func(flags *flag.FlagSet) task {
		s := newArraySolver(flags)
		s.reading.Complex = true
		s.declarePrecise(flags)
		const usage = "make each axis's Gram sum diag(list)/sum(list), for `LISTS` such as \"3,2,1;1,1\""
		flags.Func("spectra", usage, func(text string) (err error) {
			s.options.Spectra, err = parseSpectra(text)
			return err
		})
		return s.task(s.read, solveArray)
	},
}

// parseSpectra reads a list of numbers for each axis. The library checks their values.
func parseSpectra(text string) ([][]float64, error) {
	var spectra [][]float64
	for i, list := range strings.Split(text, ";") {
		spectrum, err := parseList(list, fmt.Sprint("list ", i+1))
		if err != nil {
			return nil, err
		}
		spectra = append(spectra, spectrum)
	}
	return spectra, nil
}

func solveArray(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	solve := solveReal
	switch {
	case len(data.Shape) > 3:
		solve = solveTensor
	case data.Imag != nil:
		solve = solveComplex
	}
	o, err := solve(ctx, data, options)
	if o.Status != scaling.Invalid {
		o.input = describeStack(data.Shape)
	}
	if len(data.Shape) == 2 {
		err = fmt.Errorf("%w; opscale frame, tyler and balance take a table", err)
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
	o := outcome{Report: r.Report}
	o.addArrays(matio.Matrix("L", r.L), matio.Matrix("R", r.R), matio.Stack("scaled", r.Scaled))
	o.addMatrix("L_low", ofReal(r.LLow))
	o.addMatrix("R_low", ofReal(r.RLow))
	if r.Witness != nil {
		o.addWitness(stackWitness, ofReal(r.Witness.U), ofReal(r.Witness.V))
	} else if options.Spectra == nil {
		o.addCondition(r.Condition())
		o.addCapacity(r.LogCapacity())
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
	o := outcome{Report: r.Report}
	o.addArrays(matio.ComplexMatrix("L", r.L), matio.ComplexMatrix("R", r.R), matio.ComplexStack("scaled", r.Scaled))
	o.addMatrix("L_low", ofComplex(r.LLow))
	o.addMatrix("R_low", ofComplex(r.RLow))
	if r.Witness != nil {
		o.addWitness(stackWitness, ofComplex(r.Witness.U), ofComplex(r.Witness.V))
	} else {
		o.addCondition(r.Condition())
		o.addCapacity(r.LogCapacity())
	}
	return o, err
}

func solveTensor(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	t, err := tensorOf(data)
	if err != nil {
		return outcome{}, err
	}
	r, err := scaling.SolveTensor(ctx, t, options)
	if r.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := outcome{Report: r.Report}
	o.addNumbered("factor", r.Factors)
	o.addArrays(matio.Tensor("scaled", r.Scaled))
	o.addTensorWitness(r.Witness, r.Axes)
	return o, err
}

// tensorOf returns a real array, without a copy.
func tensorOf(data matio.Data) (dense.Tensor, error) {
	if data.Imag != nil {
		return dense.Tensor{}, errors.New("the tensors are complex; only matrices may be")
	}
	return dense.Tensor{Shape: data.Shape, Data: data.Values}, nil
}

func (o *outcome) addCondition(left, right float64) {
	o.figures.ConditionL = &left
	o.figures.ConditionR = &right
	o.addDetail("condition", fmt.Sprintf("%.2g for L, %.2g for R", left, right))
}

func (o *outcome) addCapacity(logCapacity float64) {
	o.figures.LogCapacity = finite(logCapacity)
	o.addDetail("capacity", fmt.Sprintf("log-capacity %.8g", logCapacity))
}
