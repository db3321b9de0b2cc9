package dense_test

import (
	"fmt"

	"github.com/opscale/opscale/dense"
)

func ExampleMatrix_View() {
	a := dense.FromSlice(2, 3, []float64{1, 2, 3, 4, 5, 6})
	a.View(0, 1, 2, 2).SetIdentity()
	fmt.Println(a)
	// Output:
	// [1 1 0]
	// [4 0 1]
}

func ExampleStack() {
	s := dense.NewStack(2, 2, 2)
	s.Matrix(0).SetIdentity()
	s.Matrix(1).CopyFrom(dense.FromRows([][]float64{{5, 6}, {7, 8}}))
	fmt.Println(s.Wide())
	// Output:
	// [1 0 5 6]
	// [0 1 7 8]
}

func ExampleTensor() {
	t := dense.NewTensor(2, 2, 3)
	t.Set([]int{1, 0, 2}, 7)
	fmt.Println(t.At(1, 0, 2), t.Data)
	// Output: 7 [0 0 0 0 0 0 0 0 7 0 0 0]
}
