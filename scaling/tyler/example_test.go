package tyler_test

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/tyler"
)

// The last row is a thousand times too far out. Only its direction counts.
func ExampleEstimate() {
	x := dense.FromRows([][]float64{{2, 0}, {0, 1}, {2, 1}, {-2, 1}, {-2, 0}, {0, -1000}})
	result, err := tyler.Estimate(context.Background(), x, tyler.Options{Center: tyler.None})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("variances %.4f %.4f, last weight %.0e\n",
		result.Shape.At(0, 0), result.Shape.At(1, 1), result.Weights[5])
	// Output: variances 1.6000 0.4000, last weight 1e-06
}

// In two of these snapshots the second antenna is a quarter of a cycle ahead of the first, and in none behind it.
func ExampleEstimateComplex() {
	x := dense.ComplexFromRows([][]complex128{{1, 1i}, {2i, -1}, {1, 1}, {1, -1}, {0, 3}})
	result, err := tyler.EstimateComplex(context.Background(), x, tyler.Options{Center: tyler.None})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("phase %.0f degrees\n", cmplx.Phase(result.Shape.At(1, 0))*180/math.Pi)
	// Output: phase 90 degrees
}
