package frame_test

import (
	"context"
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
)

// Any three directions in the plane can be moved to 60 degrees from each other.
func ExampleSolve() {
	x := dense.FromRows([][]float64{{1, 0}, {100, 1}, {0, 7}})
	result, err := frame.Solve(context.Background(), x, scaling.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	first, second := result.Vectors.View(0, 0, 1, 2), result.Vectors.View(1, 0, 1, 2)
	fmt.Printf("squared length %.4f, cosine %.4f\n", linalg.Dot(first, first), linalg.Dot(first, second)/linalg.Dot(first, first))
	// Output: squared length 0.6667, cosine 0.5000
}
