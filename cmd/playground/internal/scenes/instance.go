package scenes

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
)

const (
	adjustable  = "adjustable"
	maxLogKappa = 8
	seed        = 1
)

// Instance names one of the paper's experiments, or "adjustable".
type Instance struct {
	Name string
	// LogKappa is the decimal logarithm of the adjustable instance's condition number.
	LogKappa float64
}

// input is an instance that has been drawn. It has either matrices or vectors.
type input struct {
	matrices       []dense.Matrix
	vectors        dense.Matrix
	warmup, sweeps int
}

func (i Instance) draw() (input, error) {
	if i.Name == adjustable {
		isInRange := i.LogKappa >= 1 && i.LogKappa <= maxLogKappa
		if !isInRange {
			return input{}, fmt.Errorf("κ must be from 10 to 1e%d", maxLogKappa)
		}
		matrices, err := conditioned(i.LogKappa)
		return input{matrices: matrices, warmup: 5, sweeps: 80}, err
	}
	experiment, err := bench.FindExperiment(i.Name)
	if err != nil {
		return input{}, err
	}
	in := input{warmup: experiment.Warmup, sweeps: experiment.Sweeps}
	if i.Name == "hilbert" {
		in.matrices = experiment.Matrices(seed)
	} else {
		in.vectors = experiment.Vectors(seed)
	}
	return in, nil
}

// conditioned returns B_i·H for random B_i that are scaled already, and an H whose singular values
// fall geometrically from 1 to 1/κ. So the right factor sought has the condition number κ.
func conditioned(logKappa float64) ([]dense.Matrix, error) {
	const n, k = 5, 4
	rng := bench.NewRand(seed)
	result, err := scaling.Solve(context.Background(), bench.Gaussian(rng, k, n, n), scaling.Options{Threads: 1})
	if err != nil {
		return nil, err
	}
	h := bench.Haar(rng, n)
	for i := range n {
		linalg.Scale(h.View(i, 0, 1, n), math.Pow(10, -logKappa*float64(i)/(n-1)))
	}
	w := linalg.NewWorkspace(1)
	matrices := make([]dense.Matrix, k)
	for i, scaled := range result.Scaled {
		matrices[i] = dense.New(n, n)
		w.Mul(matrices[i], linalg.General(scaled), linalg.General(h))
	}
	return matrices, nil
}

// solve returns the report and the full factors.
func (in input) solve(options scaling.Options) (scaling.Report, []dense.Matrix, error) {
	if in.matrices != nil {
		result, err := scaling.Solve(context.Background(), in.matrices, options)
		return result.Report, []dense.Matrix{result.L, result.R}, err
	}
	result, err := frame.Solve(context.Background(), in.vectors, options)
	return result.Report, []dense.Matrix{result.P}, err
}

// condition returns κ, the largest condition number among the factors that scale the input.
func (in input) condition() (kappa float64, err error) {
	_, factors, err := in.solve(scaling.Options{Tol: 1e-6, Threads: 1})
	if err != nil {
		return 0, err
	}
	for _, factor := range factors {
		values := make([]float64, factor.Rows)
		vectors := dense.New(factor.Rows, factor.Rows)
		err := linalg.NewWorkspace(1).Singular(values, vectors, factor)
		if err != nil {
			return 0, err
		}
		kappa = max(kappa, slices.Max(values)/slices.Min(values))
	}
	return kappa, nil
}
