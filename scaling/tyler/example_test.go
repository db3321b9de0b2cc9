package tyler_test

import (
	"context"
	"fmt"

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
	fmt.Printf("variances %.4f %.4f, last weight %.0e\n", result.Shape.At(0, 0), result.Shape.At(1, 1), result.Weights[5])
	// Output: variances 1.6000 0.4000, last weight 1e-06
}
