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
	first := result.Vectors.View(0, 0, 1, 2)
	second := result.Vectors.View(1, 0, 1, 2)
	square := linalg.Dot(first, first)
	fmt.Printf("squared length %.4f, cosine %.4f\n", square, linalg.Dot(first, second)/square)
	// Output: squared length 0.6667, cosine 0.5000
}
