package scaling

import (
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/inspect"
)

// peaksOf checks the input, and returns the largest magnitude at each position.
func peaksOf(matrices []dense.Matrix, maxDim int) (dense.Matrix, error) {
	peaks, err := inspect.Stack(matrices, maxDim, nil)
	if err != nil {
		return peaks, refused(err)
	}
	return peaks, nil
}

// checkSquare checks an argument that must be a finite d x d matrix.
func checkSquare(name string, a dense.Matrix, d int) error {
	err := a.Validate()
	if err != nil {
		return invalid(fmt.Sprintf("%s: %v", name, err))
	}
	if a.Rows != d || a.Cols != d {
		return invalid(fmt.Sprintf("%s is %dx%d; it must be %dx%d", name, a.Rows, a.Cols, d, d))
	}
	err = inspect.Finite(a)
	if err != nil {
		return invalid(fmt.Sprintf("%s, %v", name, err))
	}
	return nil
}

func checkStart(options Options, m, n int) error {
	if options.L0.Rows != 0 {
		err := checkSquare("L0", options.L0, m)
		if err != nil {
			return err
		}
	}
	if options.R0.Rows != 0 {
		return checkSquare("R0", options.R0, n)
	}
	return nil
}
