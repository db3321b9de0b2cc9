package scaling_test

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

func ExampleWorkspace_deadline() {
	matrices := []dense.Matrix{
		dense.FromRows([][]float64{{1, 2}, {3, 4}}),
		dense.FromRows([][]float64{{0, 1}, {1, 5}}),
	}
	var w scaling.Workspace
	for _, budget := range []time.Duration{time.Minute, 0} {
		ctx, cancel := context.WithTimeout(context.Background(), budget)
		result, err := w.Solve(ctx, matrices, scaling.Options{})
		cancel()
		fmt.Println(result.Status, errors.Is(err, context.DeadlineExceeded))
	}
	// Output:
	// converged false
	// canceled true
}

func Example_statuses() {
	for _, rows := range [][][]float64{{{1, 2}, {3, 4}}, {{1, 2}, {2, 4}}, {}} {
		matrices := []dense.Matrix{dense.FromRows(rows)}
		result, err := scaling.Solve(context.Background(), matrices, scaling.Options{})
		switch {
		case err == nil:
			fmt.Println("solved:", result.Residual <= scaling.DefaultTol)
		case errors.Is(err, scaling.ErrNotScalable):
			fmt.Println("the witness holds:", result.Witness.Check(matrices) == nil)
		case errors.Is(err, scaling.ErrInvalid):
			fmt.Println("refused:", err)
		default:
			fmt.Println("stopped at residual", result.Residual)
		}
	}
	// Output:
	// solved: true
	// the witness holds: true
	// refused: matrix 1 is empty (0x0)
}
