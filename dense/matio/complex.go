package matio

import (
	"errors"

	"github.com/opscale/opscale/dense"
)

// This file holds complex numbers as two arrays of parts, and puts them together.

var errComplex = errors.New("expected real numbers, but the file holds complex ones")

// ComplexMatrix returns a copy of an array with two axes, real or complex.
func (d Data) ComplexMatrix() (dense.Complex, error) {
	re, err := d.realPart().Matrix()
	if err != nil {
		return dense.Complex{}, err
	}
	return dense.Complex{Rows: re.Rows, Cols: re.Cols, Stride: re.Cols, Data: joinParts(re.Data, d.Imag)}, nil
}

// ComplexMatrices returns a copy of the k matrices of a k x m x n array, real or complex.
func (d Data) ComplexMatrices() ([]dense.Complex, error) {
	err := d.checkStack()
	if err != nil {
		return nil, err
	}
	m, n := d.Shape[1], d.Shape[2]
	values := joinParts(d.Values, d.Imag)
	matrices := make([]dense.Complex, d.Shape[0])
	for i := range matrices {
		matrices[i] = dense.Complex{Rows: m, Cols: n, Stride: n, Data: values[i*m*n:][:m*n]}
	}
	return matrices, nil
}

func (d Data) realPart() Data {
	d.Imag = nil
	return d
}

func joinParts(re, im []float64) []complex128 {
	values := make([]complex128, len(re))
	for i, v := range re {
		values[i] = complex(v, 0)
		if im != nil {
			values[i] = complex(v, im[i])
		}
	}
	return values
}
