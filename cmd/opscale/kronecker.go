package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math"
	"slices"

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
as one block diagonal matrix. The samples may be complex.

A real k x n1 x ... x nd array gets the tensor normal distribution, with the
covariances cov_1 ... cov_d. All but the first have the trace n_j.

Example:
  opscale kronecker digits.csv --columns 1-64 --shape 8x8 --out fit.npz`,
	setup: func(flags *flag.FlagSet) action {
		k := &kroneckerJob{solver: newSampleSolver(flags)}
		shapeFlag(flags, &k.sampleShape, math.MaxInt, "shape", "read each row of a table as an `MxN` sample, or as a\ntensor such as 3x8x8")
		choiceFlag(flags, "center", "subtract the mean (default), or nothing", []string{"mean", "none"}, func(i int) { k.isZeroMean = i == 1 })
		return k.action(k.run)
	},
}

type kroneckerJob struct {
	*solver
	isZeroMean bool
}

// asStack reads each row of a table as a sample.
func (k *kroneckerJob) asStack(data matio.Data) (matio.Data, error) {
	switch shape := k.sampleShape; {
	case len(data.Shape) == 2 && shape == nil:
		return data, fmt.Errorf("a table of %s needs --shape MxN", describeTable(data.Shape[0], data.Shape[1]))
	case len(data.Shape) == 2:
		size := 1.0
		for _, length := range shape {
			size *= float64(length)
		}
		if size != float64(data.Shape[1]) {
			return data, fmt.Errorf("--shape %s does not fit the %d columns read; --columns picks others", joinLengths(shape, "x"), data.Shape[1])
		}
		if data.Sparse != nil {
			table, err := data.Matrix()
			if err != nil {
				return data, err
			}
			data.Values = table.Data
		}
		data.Shape = append([]int{data.Shape[0]}, shape...)
	case len(data.Shape) > 2 && shape != nil && !slices.Equal(data.Shape[1:], shape):
		return data, fmt.Errorf("--shape is %s, but the samples are %s", joinLengths(shape, "x"), joinLengths(data.Shape[1:], "x"))
	}
	return data, nil
}

// kroneckerResult is a real or a complex fit. u and v are the witness, if there is one.
type kroneckerResult struct {
	scaling.Report
	mean, rowCov, colCov matrix
	logLikelihood        float64
	u, v                 matrix
}

func fitKronecker(ctx context.Context, stack matio.Data, options kronecker.Options) (kroneckerResult, error) {
	if stack.Imag != nil {
		samples, err := stack.ComplexMatrices()
		if err != nil {
			return kroneckerResult{}, err
		}
		r, err := kronecker.EstimateComplex(ctx, samples, options)
		w := cmp.Or(r.Witness, &scaling.ComplexWitness{})
		return kroneckerResult{r.Report, ofComplex(r.Mean), ofComplex(r.RowCov), ofComplex(r.ColCov), r.LogLikelihood, ofComplex(w.U), ofComplex(w.V)}, err
	}
	samples, err := stack.Matrices()
	if err != nil {
		return kroneckerResult{}, err
	}
	r, err := kronecker.Estimate(ctx, samples, options)
	w := cmp.Or(r.Witness, &scaling.Witness{})
	return kroneckerResult{r.Report, ofReal(r.Mean), ofReal(r.RowCov), ofReal(r.ColCov), r.LogLikelihood, ofReal(w.U), ofReal(w.V)}, err
}

func (k *kroneckerJob) run(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	stack, err := k.asStack(data)
	if err != nil {
		return outcome{}, err
	}
	fit := fitMatrixNormal
	if len(stack.Shape) > 3 {
		fit = fitTensorNormal
	}
	o, err := fit(ctx, stack, kronecker.Options{Options: options, ZeroMean: k.isZeroMean})
	if o.Status == scaling.Invalid {
		return outcome{}, err
	}
	if o.input = describeStack(stack.Shape); len(data.Shape) == 2 {
		o.input = describeTable(data.Shape[0], data.Shape[1]) + ", as " + o.input
	}
	o.details = slices.Insert(o.details, 0, [2]string{"center", map[bool]string{false: "the mean", true: "none"}[k.isZeroMean]})
	return o, err
}

func fitMatrixNormal(ctx context.Context, stack matio.Data, options kronecker.Options) (outcome, error) {
	r, err := fitKronecker(ctx, stack, options)
	o := outcome{Report: r.Report}
	o.addMatrix("mean", r.mean)
	o.addCovariances([]string{"row_cov", "col_cov"}, r.rowCov, r.colCov)
	if r.u.rows > 0 {
		o.addWitness(stackWitness, r.u, r.v)
	}
	if o.figures.LogLikelihood = finite(r.logLikelihood); o.figures.LogLikelihood != nil && r.rowCov.rows > 0 {
		o.addDetail("likelihood", fmt.Sprintf("log-likelihood %.10g, with col_cov normalized to trace %d", r.logLikelihood, r.colCov.rows))
	}
	return o, err
}

func fitTensorNormal(ctx context.Context, stack matio.Data, options kronecker.Options) (outcome, error) {
	samples, err := tensorOf(stack)
	if err != nil {
		return outcome{}, err
	}
	r, err := kronecker.EstimateTensor(ctx, samples, options)
	if r.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := outcome{Report: r.Report, arrays: []matio.Array{matio.Tensor("mean", r.Mean)}}
	var names []string
	var covariances []matrix
	for j, c := range r.Covariances {
		names, covariances = append(names, fmt.Sprint("cov_", j+1)), append(covariances, ofReal(c))
	}
	o.addCovariances(names, covariances...)
	o.addTensorWitness(r.Witness, r.Axes)
	if o.figures.LogLikelihood = finite(r.LogLikelihood); o.figures.LogLikelihood != nil && names != nil {
		o.addDetail("likelihood", fmt.Sprintf("log-likelihood %.10g", r.LogLikelihood))
	}
	return o, err
}

// addCovariances writes each as an array, and all of them as one block diagonal sheet.
func (o *outcome) addCovariances(names []string, blocks ...matrix) {
	var s sheet
	side, isComplex := 0, false
	for j, block := range blocks {
		o.addMatrix(names[j], block)
		side, isComplex = side+block.rows, block.sheet.complexValues.Rows > 0
	}
	if isComplex {
		s.complexValues = dense.NewComplex(side, side)
	} else {
		s.values = dense.New(side, side)
	}
	for j, block := range blocks {
		at := len(s.names)
		for i := range block.rows {
			if s.names = append(s.names, fmt.Sprint(names[j], " ", i+1)); isComplex {
				copy(s.complexValues.Row(at + i)[at:], block.sheet.complexValues.Row(i))
			} else {
				copy(s.values.Row(at + i)[at:], block.sheet.values.Row(i))
			}
		}
	}
	o.sheet = s.withLabels("", s.names, s.names)
}
