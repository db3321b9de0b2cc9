package main

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
)

// matrix is a real or a complex result, so that a command reports both with the same code.
type matrix struct {
	rows, cols int
	array      func(name string) matio.Array
	sheet      sheet
}

func ofReal(a dense.Matrix) matrix {
	return matrix{a.Rows, a.Cols, func(name string) matio.Array { return matio.Matrix(name, a) }, sheet{values: a}}
}

func ofComplex(a dense.Complex) matrix {
	return matrix{a.Rows, a.Cols, func(name string) matio.Array { return matio.ComplexMatrix(name, a) }, sheet{complexValues: a}}
}

// addMatrix passes over a matrix that the solver did not return.
func (o *outcome) addMatrix(name string, a matrix) {
	if a.rows > 0 {
		o.arrays = append(o.arrays, a.array(name))
	}
}
