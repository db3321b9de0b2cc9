package main

import (
	"context"
	"errors"
	"flag"
	"fmt"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/filter"
)

var filterCommand = command{
	name: "filter", operand: "FILE", summary: "filter normal form of a bipartite quantum state",
	details: `Finds L and R so that state = (L x R) rho (L x R)' has the partial traces I/M and
I/N, where x is numpy.kron and ' the conjugate transpose. FILE holds rho, a real or
complex Hermitian semidefinite matrix of side M N. Noise of up to 1e-5 of its largest
entry gets a warning, and the answer is for the Hermitian part. --out gets L, R and
state, and the witness U, V when no normal form exists; a .csv file gets the state.

Example:
  opscale filter rho.npy --dims 2x3 --out form.npz`,
	setup: func(flags *flag.FlagSet) action {
		s := newTableSolver(flags)
		s.reading.Expect, s.reading.Complex = matio.Block, true
		shapeFlag(flags, &s.sampleShape, 2, "dims", "the dimensions `MxN` of the two parts (required)")
		act := s.action(func(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
			if data.Imag != nil {
				return filterComplex(ctx, data, s.sampleShape, options)
			}
			return filterReal(ctx, data, s.sampleShape, options)
		})
		return func(c *console, file string) (int, error) {
			if s.sampleShape == nil {
				return exitBadInput, errors.New("missing --dims MxN, the dimensions of the state's two parts; " +
					"see opscale filter --help")
			}
			return act(c, file)
		}
	},
}

func filterReal(ctx context.Context, data matio.Data, dims []int, options scaling.Options) (outcome, error) {
	state, err := data.Matrix()
	if err != nil {
		return outcome{}, err
	}
	r, err := filter.Solve(ctx, state, dims[0], dims[1], options)
	o := filterOutcome(data, dims, r.Report, ofReal(r.L), ofReal(r.R), ofReal(r.State))
	if w := r.Witness; w != nil {
		o.addWitness("rho (V x U) = 0", ofReal(w.U), ofReal(w.V))
	}
	return o, err
}

func filterComplex(ctx context.Context, data matio.Data, dims []int, options scaling.Options) (outcome, error) {
	state, err := data.ComplexMatrix()
	if err != nil {
		return outcome{}, err
	}
	r, err := filter.SolveComplex(ctx, state, dims[0], dims[1], options)
	o := filterOutcome(data, dims, r.Report, ofComplex(r.L), ofComplex(r.R), ofComplex(r.State))
	if w := r.Witness; w != nil {
		o.addWitness("rho (V x conj U) = 0", ofComplex(w.U), ofComplex(w.V))
	}
	return o, err
}

func filterOutcome(data matio.Data, dims []int, report scaling.Report, left, right, state matrix) outcome {
	o := outcome{Report: report, input: fmt.Sprintf("a state with parts of dimensions %d and %d", dims[0], dims[1])}
	o.sheet = state.sheet.withLabels(data.LabelName, data.Labels[0], data.Labels[1])
	o.addMatrix("L", left)
	o.addMatrix("R", right)
	o.addMatrix("state", state)
	return o
}
