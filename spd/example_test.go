package spd_test

import (
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/spd"
)

// Halfway along the geodesic from I lies the square root; past its end lies overrelaxation.
func ExampleWorkspace_Geodesic() {
	w := spd.NewWorkspace(linalg.NewWorkspace(1))
	y := dense.FromRows([][]float64{{5, 4}, {4, 5}})
	point := dense.New(2, 2)
	for _, omega := range []float64{0.5, 1.5} {
		err := w.Geodesic(point, dense.Identity(2), y, omega)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(point)
	}
	// Output:
	// [2 1]
	// [1 2]
	// [14 13]
	// [13 14]
}
