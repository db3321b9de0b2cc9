package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/kronecker"
)

var kroneckerCommand = command{
	name: "kronecker", operand: "FILE", summary: "row and column covariances of matrix samples (flip-flop)",
	details: `Fits the matrix normal distribution by maximum likelihood. FILE holds a k x m x n
array, or with --shape a table that has a sample a row, each written row by row.
--out gets row_cov, col_cov (trace n) and mean; a .csv file gets both covariances,
as one block diagonal matrix. When no estimate exists, --out gets the witness U, V.
The samples may be complex.

A real k x n1 x ... x nd array gets the tensor normal distribution, with the
covariances cov_1 ... cov_d. All but the first have the trace n_j.

Example:
  opscale kronecker digits.csv --columns 1-64 --shape 8x8 --out fit.npz`,
	memory: memory.Footprint{Number: 60, Tensor: 80, Row: 180, Factor: 170, IsStack: true, ComplexRatio: 3.5},
	setup: func(flags *flag.FlagSet) task {
		k := &kroneckerJob{solver: newSampleSolver(flags)}
		shapeFlag(flags, &k.shape, "shape", math.MaxInt,
			"read each row of a table as an `MxN` sample, or as a tensor such as 3x8x8")
		choiceFlag(flags, &k.isZeroMean, "center", choices[bool]{{"mean", false}, {"none", true}},
			"subtract the mean (default), or nothing")
		return k.task(k.readSamples, k.solve)
	},
}

type kroneckerJob struct {
	*solver
	shape      []int // of a sample
	isZeroMean bool
}

func (k *kroneckerJob) readSamples(c *console, file string) (memory.Size, error) {
	size, err := k.read(c, file)
	if err != nil {
		return size, err
	}
	if len(size.Shape) == 2 {
		size.Sides = k.shape
	}
	return size, inFile(file, k.checkShape(size.Shape))
}

// checkShape compares --shape with the shape of the input.
func (k *kroneckerJob) checkShape(input []int) error {
	isTable := len(input) == 2
	given := joinLengths(k.shape, "x")
	numbers := 1.0
	for _, length := range k.shape {
		numbers *= float64(length)
	}
	switch {
	case isTable && k.shape == nil:
		return fmt.Errorf("a table of %s needs --shape MxN", describeTable(input))
	case isTable && numbers != float64(input[1]):
		return fmt.Errorf("--shape %s does not fit the %d columns read; --columns picks others", given, input[1])
	case len(input) > 2 && k.shape != nil && !slices.Equal(input[1:], k.shape):
		return fmt.Errorf("--shape is %s, but the samples are %s", given, joinLengths(input[1:], "x"))
	}
	return nil
}

// asStack takes each row of a table for a sample.
func (k *kroneckerJob) asStack(data matio.Data) (matio.Data, error) {
	if len(data.Shape) != 2 {
		return data, nil
	}
	if data.Sparse != nil {
		table, err := data.Matrix()
		if err != nil {
			return data, err
		}
		data.Values = table.Data
	}
	data.Shape = append([]int{data.Shape[0]}, k.shape...)
	return data, nil
}

func (k *kroneckerJob) solve(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	stack, err := k.asStack(data)
	if err != nil {
		return outcome{}, err
	}
	fit := fitRealMatrices
	switch {
	case len(stack.Shape) > 3:
		fit = fitTensors
	case stack.Imag != nil:
		fit = fitComplexMatrices
	}
	options.Labels = [2][]string{} // a table's labels are not those of a sample's rows and columns
	o, err := fit(ctx, stack, kronecker.Options{Options: options, ZeroMean: k.isZeroMean})
	if o.Status == scaling.Invalid {
		return outcome{}, err
	}
	o.input = describeStack(stack.Shape)
	if len(data.Shape) == 2 {
		o.input = describeTable(data.Shape) + ", as " + o.input
	}
	center := remark{"center", "the mean"}
	if k.isZeroMean {
		center.Text = "none"
	}
	o.details = slices.Insert(o.details, 0, center)
	return o, err
}

func fitRealMatrices(ctx context.Context, stack matio.Data, options kronecker.Options) (outcome, error) {
	samples, err := stack.Matrices()
	if err != nil {
		return outcome{}, err
	}
	r, err := kronecker.Estimate(ctx, samples, options)
	o := outcome{Report: r.Report}
	o.addMatrix("mean", ofReal(r.Mean))
	o.addCovariances([]string{"row_cov", "col_cov"}, ofReal(r.RowCov), ofReal(r.ColCov))
	if r.Witness != nil {
		o.addWitness(stackWitness, ofReal(r.Witness.U), ofReal(r.Witness.V))
	}
	o.addLikelihood(r.LogLikelihood, r.ColCov.Rows)
	return o, err
}

func fitComplexMatrices(ctx context.Context, stack matio.Data, options kronecker.Options) (outcome, error) {
	samples, err := stack.ComplexMatrices()
	if err != nil {
		return outcome{}, err
	}
	r, err := kronecker.EstimateComplex(ctx, samples, options)
	o := outcome{Report: r.Report}
	o.addMatrix("mean", ofComplex(r.Mean))
	o.addCovariances([]string{"row_cov", "col_cov"}, ofComplex(r.RowCov), ofComplex(r.ColCov))
	if r.Witness != nil {
		o.addWitness(stackWitness, ofComplex(r.Witness.U), ofComplex(r.Witness.V))
	}
	o.addLikelihood(r.LogLikelihood, r.ColCov.Rows)
	return o, err
}

// addLikelihood is for a fit of matrices with n columns. An n of 0 says that there is no fit.
func (o *outcome) addLikelihood(logLikelihood float64, n int) {
	o.figures.LogLikelihood = finite(logLikelihood)
	if o.figures.LogLikelihood != nil && n > 0 {
		const format = "log-likelihood %.10g, with col_cov normalized to trace %d"
		o.addDetail("likelihood", fmt.Sprintf(format, logLikelihood, n))
	}
}

func fitTensors(ctx context.Context, stack matio.Data, options kronecker.Options) (outcome, error) {
	samples, err := tensorOf(stack)
	if err != nil {
		return outcome{}, err
	}
	r, err := kronecker.EstimateTensor(ctx, samples, options)
	if r.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := outcome{Report: r.Report}
	o.addArrays(matio.Tensor("mean", r.Mean))
	var names []string
	var covariances []matrix
	for j, c := range r.Covariances {
		names = append(names, fmt.Sprint("cov_", j+1))
		covariances = append(covariances, ofReal(c))
	}
	o.addCovariances(names, covariances...)
	o.addTensorWitness(r.Witness, r.Axes)
	o.figures.LogLikelihood = finite(r.LogLikelihood)
	if o.figures.LogLikelihood != nil && names != nil {
		o.addDetail("likelihood", fmt.Sprintf("log-likelihood %.10g", r.LogLikelihood))
	}
	return o, err
}

// addCovariances writes each as an array, and all of them as one block diagonal sheet.
func (o *outcome) addCovariances(names []string, blocks ...matrix) {
	var lines []string
	for j, block := range blocks {
		o.addMatrix(names[j], block)
		for i := range block.rows {
			lines = append(lines, fmt.Sprint(names[j], " ", i+1))
		}
	}
	o.sheet = sheet{matrix: blockDiagonal(blocks, len(lines)), names: lines}.withLabels("", lines, lines)
}

func blockDiagonal(blocks []matrix, side int) matrix {
	var whole matrix
	if side > 0 && blocks[0].isComplex {
		whole = ofComplex(dense.NewComplex(side, side))
	} else {
		whole = ofReal(dense.New(side, side))
	}
	at := 0
	for _, block := range blocks {
		for i := range block.rows {
			if whole.isComplex {
				copy(whole.complexValues.Row(at + i)[at:], block.complexValues.Row(i))
			} else {
				copy(whole.values.Row(at + i)[at:], block.values.Row(i))
			}
		}
		at += block.rows
	}
	return whole
}
