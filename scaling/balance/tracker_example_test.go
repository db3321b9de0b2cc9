package balance_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/balance"
)

// A tracker matches tracks to detections in each frame. A spare row and column take what stays unmatched.
func ExampleWorkspace_tracker() {
	const m, n, unmatched = 2, 3, 2.0
	tracks := [m]float64{0, 10}
	frames := [][n]float64{{10.2, 0.1, 30}, {10.4, 25, 30}}

	w := balance.Workspace{Warm: true}
	options := balance.Options{
		RowSums:        []float64{1, 1, n},
		ColSums:        []float64{1, 1, 1, m},
		Regularization: 0.5,
	}
	cost := dense.New(m+1, n+1)
	for _, detections := range frames {
		for i, track := range tracks {
			for j, detection := range detections {
				cost.Set(i, j, (track-detection)*(track-detection))
				cost.Set(m, j, unmatched)
			}
			cost.Set(i, n, unmatched)
		}
		result, err := w.Dense(context.Background(), cost, options)
		if err != nil {
			log.Fatal(err)
		}
		for i := range tracks {
			shares := result.Scaled.Row(i)
			j := slices.Index(shares, slices.Max(shares))
			if j == n {
				fmt.Printf("track %d is unmatched\n", i)
				continue
			}
			tracks[i] = detections[j]
			fmt.Printf("track %d takes detection %d with share %.2f\n", i, j, shares[j])
		}
	}
	// Output:
	// track 0 takes detection 1 with share 0.97
	// track 1 takes detection 0 with share 0.97
	// track 0 is unmatched
	// track 1 takes detection 0 with share 0.98
}
