package balance_test

import (
	"context"
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/balance"
)

// Fit a survey's counts to the known totals of its population.
func ExampleDense() {
	counts := dense.FromRows([][]float64{{10, 5, 5}, {10, 20, 10}})
	result, err := balance.Dense(context.Background(), counts,
		balance.Options{RowSums: []float64{30, 70}, ColSums: []float64{20, 30, 50}})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.2f\n%.2f\n", result.Scaled.Row(0), result.Scaled.Row(1))
	// Output:
	// [9.35 5.40 15.25]
	// [10.65 24.60 34.75]
}
