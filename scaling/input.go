package scaling

import (
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/operator"
)

// inspect checks the input, and returns the largest magnitude at each position (a, b).
func inspect(matrices []dense.Matrix) (dense.Matrix, error) {
	if len(matrices) == 0 {
		return dense.Matrix{}, invalid("there are no matrices")
	}
	m, n := matrices[0].Rows, matrices[0].Cols
	for i, a := range matrices {
		switch err := a.Validate(); {
		case err != nil:
			return dense.Matrix{}, invalid(fmt.Sprintf("matrix %d: %v", i+1, err))
		case a.Rows == 0 || a.Cols == 0:
			return dense.Matrix{}, invalid(fmt.Sprintf("matrix %d is empty (%dx%d)", i+1, a.Rows, a.Cols))
		case a.Rows != m || a.Cols != n:
			return dense.Matrix{}, invalid(fmt.Sprintf("matrix %d is %dx%d, but matrix 1 is %dx%d", i+1, a.Rows, a.Cols, m, n))
		}
	}
	peaks := operator.Peaks(matrices)
	if !linalg.IsFinite(peaks) {
		for i, a := range matrices {
			if err := operator.CheckFinite(a); err != nil {
				return dense.Matrix{}, invalid(fmt.Sprintf("matrix %d, %v", i+1, err))
			}
		}
	}
	return peaks, nil
}

// checkSquare checks an argument that must be a finite d x d matrix.
func checkSquare(name string, a dense.Matrix, d int) error {
	if err := a.Validate(); err != nil {
		return invalid(fmt.Sprintf("%s: %v", name, err))
	}
	if a.Rows != d || a.Cols != d {
		return invalid(fmt.Sprintf("%s is %dx%d; it must be %dx%d", name, a.Rows, a.Cols, d, d))
	}
	if err := operator.CheckFinite(a); err != nil {
		return invalid(fmt.Sprintf("%s, %v", name, err))
	}
	return nil
}

func checkStart(options Options, m, n int) error {
	if options.L0.Rows != 0 {
		if err := checkSquare("L0", options.L0, m); err != nil {
			return err
		}
	}
	if options.R0.Rows != 0 {
		return checkSquare("R0", options.R0, n)
	}
	return nil
}
