package bench_test

import (
	"context"
	"fmt"

	"github.com/opscale/opscale/bench"
)

// On the Hilbert instance, only the forms that absorb their factors reach 1e-8.
func ExampleExperiment_Run() {
	hilbert := bench.Experiments()[0]
	hilbert.Runs = 0 // no timing
	outcome, err := hilbert.Run(context.Background(), 0)
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, curve := range outcome.Curves[:6] {
		fmt.Println(curve.Method, curve.Residual < 1e-8)
	}
	// Output:
	// fpi false
	// osi true
	// fpi-cholesky-sor false
	// osi-cholesky-sor true
	// fpi-geodesic-sor false
	// osi-geodesic-sor true
}
