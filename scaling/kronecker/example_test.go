package kronecker_test

import (
	"context"
	"fmt"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/kronecker"
)

func ExampleEstimate() {
	samples := bench.Gaussian(bench.NewRand(1), 5000, 2, 3)
	for _, x := range samples {
		linalg.Scale(x.View(1, 0, 1, 3), 3) // the second row gets variance 9
	}
	fit, err := kronecker.Estimate(context.Background(), samples, kronecker.Options{})
	fmt.Printf("row variances %.0f %.0f, error %v\n", fit.RowCov.At(0, 0), fit.RowCov.At(1, 1), err)

	_, err = kronecker.Estimate(context.Background(), samples[:2], kronecker.Options{})
	fmt.Println(err)
	// Output:
	// row variances 1 9, error <nil>
	// no solution exists: too few samples for the shape 2x3: it has 2, and 4 are enough
}

func ExampleEstimateTensor() {
	samples := dense.Tensor{Shape: []int{5000, 2, 3, 2}, Data: make([]float64, 5000*12)}
	rng := bench.NewRand(1)
	for i := range samples.Data {
		samples.Data[i] = rng.NormFloat64() * float64(1+i%2*2) // along the last axis, the variances are 1 and 9
	}
	fit, err := kronecker.EstimateTensor(context.Background(), samples, kronecker.Options{})
	last := fit.Covariances[2]
	fmt.Printf("ratio of variances %.0f, error %v\n", last.At(1, 1)/last.At(0, 0), err)
	// Output: ratio of variances 9, error <nil>
}
