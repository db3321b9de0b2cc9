package filter_test

import (
	"context"
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/filter"
)

// A pure state of full Schmidt rank becomes maximally entangled.
func ExampleSolve() {
	state := dense.FromRows([][]float64{{0.36, 0, 0, 0.48}, {0, 0, 0, 0}, {0, 0, 0, 0}, {0.48, 0, 0, 0.64}})
	result, err := filter.Solve(context.Background(), state, 2, 2, scaling.Options{})
	fmt.Println(result.Status, err)
	fmt.Println(result.State)
	// Output:
	// converged <nil>
	// [0.5 0 0 0.5]
	// [0 0 0 0]
	// [0 0 0 0]
	// [0.5 0 0 0.5]
}
