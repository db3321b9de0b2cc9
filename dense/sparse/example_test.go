package sparse_test

import (
	"fmt"

	"github.com/opscale/opscale/dense/sparse"
)

func ExampleFromEntries() {
	a, err := sparse.FromEntries(2, 3, []int32{1, 0, 1, 1}, []int32{2, 2, 0, 2}, []float64{1, 5, 7, 2})
	fmt.Println(a.Start, a.Col, a.Values, err)
	fmt.Println(a.Dense())
	// Output:
	// [0 1 3] [2 2 0] [5 3 7] <nil>
	// [0 0 5]
	// [7 0 3]
}
