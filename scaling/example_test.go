package scaling_test

import (
	"context"
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

func ExampleSolve() {
	matrices := []dense.Matrix{
		dense.FromRows([][]float64{{1, 2}, {3, 4}}),
		dense.FromRows([][]float64{{0, 1}, {1, 5}}),
		dense.FromRows([][]float64{{2, 0}, {1, -1}}),
	}
	result, err := scaling.Solve(context.Background(), matrices, scaling.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	left, _ := scaling.Phi(result.Scaled, dense.Identity(2))
	fmt.Printf("%v, diagonal %.6f %.6f\n", result.Status, left.At(0, 0), left.At(1, 1))
	// Output: converged, diagonal 0.500000 0.500000
}

// Algorithm 2 on three 2x2 matrices, sweep by sweep. Each sweep ends with the
// right Gram sum exactly I/2, and leaves the left one a little closer to it; the
// updates tend to the identity.
func ExampleIteration() {
	matrices := []dense.Matrix{
		dense.FromRows([][]float64{{2, 0}, {0, 1}}),
		dense.FromRows([][]float64{{0, 1}, {0, 0}}),
		dense.FromRows([][]float64{{1, 0}, {1, 1}}),
	}
	it, err := scaling.NewIteration(matrices, scaling.Options{Method: scaling.OSI})
	for sweep := 1; sweep <= 4 && err == nil; sweep++ {
		err = it.Step()
		state := it.Iterate()
		left, _ := scaling.Phi(state.Scaled, dense.Identity(2))
		fmt.Printf("sweep %d: update %.3f, left Gram sum %.3f, residual %.1e\n",
			sweep, state.StepL.Data, left.Data, state.Residual)
	}
	// Output:
	// sweep 1: update [0.289 0.000 -0.070 0.420], left Gram sum [0.482 -0.072 -0.072 0.518], residual 1.1e-01
	// sweep 2: update [1.018 0.000 0.149 0.993], left Gram sum [0.506 -0.042 -0.042 0.494], residual 6.1e-02
	// sweep 3: update [0.994 0.000 0.085 1.010], left Gram sum [0.510 -0.026 -0.026 0.490], residual 3.9e-02
	// sweep 4: update [0.990 0.000 0.051 1.011], left Gram sum [0.509 -0.016 -0.016 0.491], residual 2.6e-02
}

func ExampleSolveTensor() {
	ghz := dense.Tensor{Shape: []int{1, 2, 2, 2}, Data: []float64{3, 0, 0, 0, 0, 0, 0, 4}}
	result, err := scaling.SolveTensor(context.Background(), ghz, scaling.Options{})
	fmt.Printf("%.3f %v\n", result.Scaled.Data, err)

	w := dense.Tensor{Shape: []int{1, 2, 2, 2}, Data: []float64{0, 1, 1, 0, 1, 0, 0, 0}}
	result, _ = scaling.SolveTensor(context.Background(), w, scaling.Options{})
	fmt.Println(result.Status)
	// Output:
	// [0.707 0.000 0.000 0.000 0.000 0.000 0.000 0.707] <nil>
	// precision_limit
}

func ExampleSolve_spectra() {
	matrices := []dense.Matrix{dense.FromRows([][]float64{{1, 2}, {3, 4}}), dense.FromRows([][]float64{{0, 1}, {1, 1}})}
	result, err := scaling.Solve(context.Background(), matrices, scaling.Options{Spectra: [][]float64{{1, 3}, {1, 1}}})
	var firstRows float64
	for _, b := range result.Scaled {
		firstRows += b.At(0, 0)*b.At(0, 0) + b.At(0, 1)*b.At(0, 1)
	}
	fmt.Printf("%.4f %v\n", firstRows, err)
	// Output: 0.2500 <nil>
}
