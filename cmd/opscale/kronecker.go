package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"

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
as one block diagonal matrix.

Example:
  opscale kronecker digits.csv --columns 1-64 --shape 8x8 --out fit.npz`,
	setup: func(flags *flag.FlagSet) action {
		s, k := newSampleSolver(flags), &kroneckerJob{}
		flags.Func("shape", "read each row of a table as an `MxN` sample", func(text string) error {
			err := k.parseShape(text)
			s.sampleShape = []int{k.m, k.n}
			return err
		})
		choiceFlag(flags, "center", "subtract the mean (default), or nothing", []string{"mean", "none"}, func(i int) { k.isZeroMean = i == 1 })
		return s.action(k.run)
	},
}

type kroneckerJob struct {
	m, n       int
	isZeroMean bool
}

func (k *kroneckerJob) parseShape(text string) error {
	rows, cols, _ := strings.Cut(strings.ToLower(text), "x")
	m, rowsErr := strconv.ParseUint(rows, 10, 31)
	n, colsErr := strconv.ParseUint(cols, 10, 31)
	if rowsErr != nil || colsErr != nil || m == 0 || n == 0 {
		return errors.New("it must be two positive numbers, such as 8x8")
	}
	k.m, k.n = int(m), int(n)
	return nil
}

func (k *kroneckerJob) samples(data matio.Data) ([]dense.Matrix, error) {
	switch {
	case len(data.Shape) == 2 && k.m == 0:
		return nil, fmt.Errorf("a table of %s needs --shape MxN", describeTable(data.Shape[0], data.Shape[1]))
	case len(data.Shape) == 2:
		table, err := data.Matrix()
		if err != nil {
			return nil, err
		}
		if int64(k.m)*int64(k.n) != int64(table.Cols) {
			return nil, fmt.Errorf("--shape %dx%d does not fit the %d columns read; --columns picks others", k.m, k.n, table.Cols)
		}
		data.Shape, data.Values = []int{table.Rows, k.m, k.n}, table.Data
	case len(data.Shape) == 3 && k.m != 0 && !slices.Equal(data.Shape[1:], []int{k.m, k.n}):
		return nil, fmt.Errorf("--shape is %dx%d, but the samples are %dx%d", k.m, k.n, data.Shape[1], data.Shape[2])
	}
	return data.Matrices()
}

func (k *kroneckerJob) run(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	samples, err := k.samples(data)
	if err != nil {
		return outcome{}, err
	}
	result, err := kronecker.Estimate(ctx, samples, kronecker.Options{Options: options, ZeroMean: k.isZeroMean})
	o := outcome{Report: result.Report, input: describeStack(samples)}
	if result.Mean.Rows > 0 {
		o.arrays = []matio.Array{matio.Matrix("mean", result.Mean)}
	}
	if len(data.Shape) == 2 {
		o.input = describeTable(data.Shape[0], data.Shape[1]) + ", as " + o.input
	}
	o.addDetail("center", map[bool]string{false: "the mean", true: "none"}[k.isZeroMean])
	if result.RowCov.Rows > 0 {
		o.arrays = append(o.arrays, matio.Matrix("row_cov", result.RowCov), matio.Matrix("col_cov", result.ColCov))
	}
	o.sheet = blockDiagonal(result.RowCov, result.ColCov)
	if result.Witness != nil {
		o.addWitness(result.Witness)
	}
	if o.figures.LogLikelihood = finite(result.LogLikelihood); o.figures.LogLikelihood != nil && result.RowCov.Rows > 0 {
		o.addDetail("likelihood", fmt.Sprintf("log-likelihood %.10g, with col_cov normalized to trace %d", result.LogLikelihood, result.ColCov.Rows))
	}
	return o, err
}

func blockDiagonal(rowCov, colCov dense.Matrix) sheet {
	m, n := rowCov.Rows, colCov.Rows
	s := sheet{values: dense.New(m+n, m+n)}
	s.values.View(0, 0, m, m).CopyFrom(rowCov)
	s.values.View(m, m, n, n).CopyFrom(colCov)
	for i := range m {
		s.names = append(s.names, fmt.Sprint("row_cov ", i+1))
	}
	for j := range n {
		s.names = append(s.names, fmt.Sprint("col_cov ", j+1))
	}
	return s.withLabels("", s.names, s.names)
}
