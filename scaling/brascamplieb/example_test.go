package brascamplieb_test

import (
	"context"
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/brascamplieb"
)

// Young's convolution inequality has the maps x, y and x − y. At p = 2/3 its constant is √3/2.
func ExampleConstant() {
	maps := []dense.Matrix{
		dense.FromSlice(1, 2, []float64{1, 0}),
		dense.FromSlice(1, 2, []float64{0, 1}),
		dense.FromSlice(1, 2, []float64{1, -1}),
	}
	exponents := []float64{2.0 / 3, 2.0 / 3, 2.0 / 3}
	result, err := brascamplieb.Constant(context.Background(), maps, exponents, scaling.Options{})
	fmt.Printf("%.10f %v\n", result.Constant, err)

	result, _ = brascamplieb.Constant(context.Background(), maps, []float64{1.5, 0.25, 0.25}, scaling.Options{})
	fmt.Println(result.Constant, result.Subspace.Cols)
	// Output:
	// 0.8660254038 <nil>
	// +Inf 1
}
