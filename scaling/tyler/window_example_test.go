package tyler_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/tyler"
)

// Each window is a view of the series. The outlier in the last one hardly moves the shape.
func ExampleWorkspace_slidingWindow() {
	const length = 200
	series := dense.New(length+2, 2)
	for t := range series.Rows { // points on an ellipse
		series.Set(t, 0, 2*math.Cos(float64(t)))
		series.Set(t, 1, math.Sin(float64(t)))
	}
	series.Set(length+1, 1, 1e6) // an outlier

	w := tyler.Workspace{Warm: true}
	var shapes []dense.Matrix
	for start := 0; start+length <= series.Rows; start++ {
		window := series.View(start, 0, length, series.Cols)
		result, err := w.Estimate(context.Background(), window, tyler.Options{Center: tyler.None})
		if err != nil {
			log.Fatal(err)
		}
		shapes = append(shapes, result.Shape.Clone()) // the next call reuses result.Shape
	}
	for _, shape := range shapes {
		fmt.Printf("variances %.2f and %.2f\n", shape.At(0, 0), shape.At(1, 1))
	}
	// Output:
	// variances 1.60 and 0.40
	// variances 1.59 and 0.41
	// variances 1.59 and 0.41
}
