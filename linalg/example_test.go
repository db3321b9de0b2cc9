package linalg_test

import (
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

func ExampleWorkspace_Cholesky() {
	w := linalg.NewWorkspace(1)
	a := dense.FromRows([][]float64{{4, 2}, {2, 10}})
	c := dense.New(2, 2)
	err := w.Cholesky(c, a)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(c)

	w.Mul(a, linalg.Lower(c), linalg.Lower(c).T())
	fmt.Println(a)
	// Output:
	// [2 0]
	// [1 3]
	// [4 2]
	// [2 10]
}

func ExampleWorkspace_Eigen() {
	a := dense.FromRows([][]float64{{1, 1e-21}, {1e-21, 1e-40}})
	values, vectors := make([]float64, 2), dense.New(2, 2)
	err := linalg.NewWorkspace(1).Eigen(values, vectors, a)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.6g\n", values)
	// Output: [9.9e-41 1]
}

func ExampleWorkspace_SolveCholesky() {
	var w linalg.Workspace
	a := dense.FromRows([][]float64{{4, 2}, {2, 10}})
	b := dense.FromSlice(2, 1, []float64{8, 22})
	c := dense.New(2, 2)
	err := w.Cholesky(c, a)
	if err != nil {
		fmt.Println(err)
		return
	}
	err = w.SolveCholesky(b, c)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(b) // the x with a·x = b
	// Output:
	// [1]
	// [2]
}
