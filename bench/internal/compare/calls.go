package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
	"github.com/opscale/opscale/scaling/brascamplieb"
	"github.com/opscale/opscale/scaling/filter"
	"github.com/opscale/opscale/scaling/kronecker"
	"github.com/opscale/opscale/scaling/tyler"
	"github.com/opscale/opscale/spd"
)

// These are the same in bench/peers/problems.py.
const (
	shrinkage      = 0.1
	regularization = 0.01
	grades         = 5
)

// call is a whole library call on an input in memory. It fails unless it converges.
// It returns the count of float64 in its results, in which a complex number counts twice.
type call func(context.Context) (floats int, err error)

// newCall poses a kind of workload. Only the options that state the problem leave their defaults.
func newCall(kind string, data matio.Data) (call, error) {
	switch kind {
	case "solve":
		return solveStack(data)
	case "complex":
		return solveComplex(data)
	case "tensor":
		return solveTensor(data), nil
	case "kronecker":
		return estimateKronecker(data)
	case "kronecker-tensor":
		return estimateKroneckerTensor(data), nil
	case "filter":
		return filterState(data)
	case "tyler":
		return estimateTyler(data, tyler.Options{})
	case "tyler-joint":
		return estimateTyler(data, tyler.Options{Center: tyler.Joint})
	case "tyler-shrink":
		return estimateTyler(data, tyler.Options{Shrink: shrinkage})
	case "tyler-complex":
		return estimateComplexTyler(data)
	case "maps":
		return findConstant(data)
	case "dense":
		return balanceDense(data, balance.Options{})
	case "cost":
		return balanceDense(data, balance.Options{Regularization: regularization})
	case "sparse":
		return balanceSparse(data), nil
	case "rake":
		return rakeSurvey(data), nil
	case "sqrt":
		return squareRoot(data)
	}
	return nil, fmt.Errorf("unknown request %q", kind)
}

func solveStack(data matio.Data) (call, error) {
	matrices, err := data.Matrices()
	return func(ctx context.Context) (int, error) {
		r, err := scaling.Solve(ctx, matrices, scaling.Options{})
		return floatsIn(r.L, r.R) + floatsIn(r.Scaled...), err
	}, err
}

func solveComplex(data matio.Data) (call, error) {
	matrices, err := data.ComplexMatrices()
	return func(ctx context.Context) (int, error) {
		r, err := scaling.SolveComplex(ctx, matrices, scaling.Options{})
		return floatsInComplex(r.L, r.R) + floatsInComplex(r.Scaled...), err
	}, err
}

func solveTensor(data matio.Data) call {
	tensors := dense.Tensor{Shape: data.Shape, Data: data.Values}
	return func(ctx context.Context) (int, error) {
		r, err := scaling.SolveTensor(ctx, tensors, scaling.Options{})
		return floatsIn(r.Factors...) + len(r.Scaled.Data), err
	}
}

func estimateKronecker(data matio.Data) (call, error) {
	samples, err := data.Matrices()
	return func(ctx context.Context) (int, error) {
		r, err := kronecker.Estimate(ctx, samples, kronecker.Options{})
		return floatsIn(r.Mean, r.RowCov, r.ColCov), err
	}, err
}

func estimateKroneckerTensor(data matio.Data) call {
	samples := dense.Tensor{Shape: data.Shape, Data: data.Values}
	return func(ctx context.Context) (int, error) {
		r, err := kronecker.EstimateTensor(ctx, samples, kronecker.Options{})
		return floatsIn(r.Covariances...) + len(r.Mean.Data), err
	}
}

// filterState takes two systems of equal size.
func filterState(data matio.Data) (call, error) {
	state, err := data.ComplexMatrix()
	side := int(math.Sqrt(float64(state.Rows)))
	return func(ctx context.Context) (int, error) {
		r, err := filter.SolveComplex(ctx, state, side, side, scaling.Options{})
		return floatsInComplex(r.L, r.R, r.State), err
	}, err
}

func estimateTyler(data matio.Data, options tyler.Options) (call, error) {
	samples, err := data.Matrix()
	return func(ctx context.Context) (int, error) {
		r, err := tyler.Estimate(ctx, samples, options)
		return floatsIn(r.Shape) + len(r.Center) + len(r.Distances) + len(r.Weights), err
	}, err
}

func estimateComplexTyler(data matio.Data) (call, error) {
	samples, err := data.ComplexMatrix()
	return func(ctx context.Context) (int, error) {
		r, err := tyler.EstimateComplex(ctx, samples, tyler.Options{})
		return floatsInComplex(r.Shape) + 2*len(r.Center) + len(r.Distances) + len(r.Weights), err
	}, err
}

// findConstant gives the maps the equal exponents p for which Σ p·rank = dim.
func findConstant(data matio.Data) (call, error) {
	maps, err := data.Matrices()
	if err != nil {
		return nil, err
	}
	count, rank, dim := data.Shape[0], data.Shape[1], data.Shape[2]
	exponents := slices.Repeat([]float64{float64(dim) / float64(count*rank)}, count)
	return func(ctx context.Context) (int, error) {
		r, err := brascamplieb.Constant(ctx, maps, exponents, scaling.Options{})
		return floatsIn(r.Maps...) + floatsIn(r.X...) + floatsIn(r.Basis) + len(r.Exponents), err
	}, nil
}

func balanceDense(data matio.Data, options balance.Options) (call, error) {
	a, err := data.Matrix()
	return func(ctx context.Context) (int, error) {
		r, err := balance.Dense(ctx, a, options)
		return floatsInBalanced(r), err
	}, err
}

func balanceSparse(data matio.Data) call {
	return func(ctx context.Context) (int, error) {
		r, err := balance.Sparse(ctx, *data.Sparse, balance.Options{})
		return floatsInBalanced(r), err
	}
}

// rakeSurvey gives all the grades of each question the same total weight. A row of the data is a question.
func rakeSurvey(data matio.Data) call {
	records := data.Shape[1]
	var margins []balance.Margin
	for answers := range slices.Chunk(data.Values, records) {
		margin := balance.Margin{Targets: slices.Repeat([]float64{float64(records) / grades}, grades)}
		for _, grade := range answers {
			margin.Codes = append(margin.Codes, int32(grade))
		}
		margins = append(margins, margin)
	}
	return func(ctx context.Context) (int, error) {
		r, err := balance.Rake(ctx, margins, balance.RakeOptions{})
		return len(r.Weights), err
	}
}

// squareRoot makes its workspace and its result in each call, as the peer does.
func squareRoot(data matio.Data) (call, error) {
	x, err := data.Matrix()
	return func(context.Context) (int, error) {
		root := dense.New(x.Rows, x.Cols)
		err := spd.NewWorkspace(linalg.NewWorkspace(0)).Sqrt(root, x)
		return floatsIn(root), err
	}, err
}
