package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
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

Example:
  opscale kronecker digits.csv --columns 1-64 --shape 8x8 --out fit.npz`,
	setup: func(flags *flag.FlagSet) action {
		k := &kroneckerJob{solver: newSampleSolver(flags)}
		shapeFlag(flags, &k.sampleShape, "shape", "read each row of a table as an `MxN` sample")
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
		if int64(shape[0])*int64(shape[1]) != int64(data.Shape[1]) {
			return data, fmt.Errorf("--shape %dx%d does not fit the %d columns read; --columns picks others", shape[0], shape[1], data.Shape[1])
		}
		if data.Sparse != nil {
			table, err := data.Matrix()
			if err != nil {
				return data, err
			}
			data.Values = table.Data
		}
		data.Shape = []int{data.Shape[0], shape[0], shape[1]}
	case len(data.Shape) == 3 && shape != nil && !slices.Equal(data.Shape[1:], shape):
		return data, fmt.Errorf("--shape is %dx%d, but the samples are %dx%d", shape[0], shape[1], data.Shape[1], data.Shape[2])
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
	result, err := fitKronecker(ctx, stack, kronecker.Options{Options: options, ZeroMean: k.isZeroMean})
	if result.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := outcome{Report: result.Report, input: describeStack(stack.Shape[0], stack.Shape[1], stack.Shape[2])}
	if len(data.Shape) == 2 {
		o.input = describeTable(data.Shape[0], data.Shape[1]) + ", as " + o.input
	}
	o.addDetail("center", map[bool]string{false: "the mean", true: "none"}[k.isZeroMean])
	o.addMatrix("mean", result.mean)
	o.addMatrix("row_cov", result.rowCov)
	o.addMatrix("col_cov", result.colCov)
	o.sheet = blockDiagonal(result.rowCov, result.colCov)
	if result.u.rows > 0 {
		o.addWitness(stackWitness, result.u, result.v)
	}
	if o.figures.LogLikelihood = finite(result.logLikelihood); o.figures.LogLikelihood != nil && result.rowCov.rows > 0 {
		o.addDetail("likelihood", fmt.Sprintf("log-likelihood %.10g, with col_cov normalized to trace %d", result.logLikelihood, result.colCov.rows))
	}
	return o, err
}

func blockDiagonal(rowCov, colCov matrix) sheet {
	var s sheet
	side, isComplex := rowCov.rows+colCov.rows, rowCov.sheet.complexValues.Rows > 0
	if isComplex {
		s.complexValues = dense.NewComplex(side, side)
	} else {
		s.values = dense.New(side, side)
	}
	add := func(name string, block matrix, at int) {
		for i := range block.rows {
			if s.names = append(s.names, fmt.Sprint(name, " ", i+1)); isComplex {
				copy(s.complexValues.Row(at + i)[at:], block.sheet.complexValues.Row(i))
			} else {
				copy(s.values.Row(at + i)[at:], block.sheet.values.Row(i))
			}
		}
	}
	add("row_cov", rowCov, 0)
	add("col_cov", colCov, rowCov.rows)
	return s.withLabels("", s.names, s.names)
}
