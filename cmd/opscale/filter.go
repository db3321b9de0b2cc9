package main

import (
	"context"
	"errors"
	"flag"
	"fmt"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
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
	memory: memory.Footprint{Number: 90, Factor: 150, IsStack: true, ComplexRatio: 2.6},
	setup: func(flags *flag.FlagSet) task {
		f := &filterJob{solver: newTableSolver(flags, matio.Block)}
		f.reading.Complex = true
		shapeFlag(flags, &f.dims, "dims", 2, "the dimensions `MxN` of the two parts (required)")
		return f.task(f.readState, f.solve)
	},
}

type filterJob struct {
	*solver
	dims []int
}

func (f *filterJob) readState(c *console, file string) (memory.Size, error) {
	if f.dims == nil {
		const message = "missing --dims MxN, the dimensions of the state's two parts; see opscale filter --help"
		return memory.Size{}, errors.New(message)
	}
	size, err := f.read(c, file)
	size.Sides = f.dims
	return size, err
}

func (f *filterJob) solve(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	if data.Imag != nil {
		return f.solveComplex(ctx, data, options)
	}
	state, err := data.Matrix()
	if err != nil {
		return outcome{}, err
	}
	r, err := filter.Solve(ctx, state, f.dims[0], f.dims[1], options)
	o := f.outcome(r.Report, ofReal(r.L), ofReal(r.R), ofReal(r.State))
	if r.Witness != nil {
		o.addWitness("rho (V x U) = 0", ofReal(r.Witness.U), ofReal(r.Witness.V))
	}
	return o, err
}

func (f *filterJob) solveComplex(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	state, err := data.ComplexMatrix()
	if err != nil {
		return outcome{}, err
	}
	r, err := filter.SolveComplex(ctx, state, f.dims[0], f.dims[1], options)
	o := f.outcome(r.Report, ofComplex(r.L), ofComplex(r.R), ofComplex(r.State))
	if r.Witness != nil {
		o.addWitness("rho (V x conj U) = 0", ofComplex(r.Witness.U), ofComplex(r.Witness.V))
	}
	return o, err
}

func (f *filterJob) outcome(report scaling.Report, left, right, state matrix) outcome {
	o := outcome{Report: report}
	o.input = fmt.Sprintf("a state with parts of dimensions %d and %d", f.dims[0], f.dims[1])
	o.sheet = sheet{matrix: state}.withLabelsOf(f.data)
	o.addMatrix("L", left)
	o.addMatrix("R", right)
	o.addMatrix("state", state)
	return o
}
